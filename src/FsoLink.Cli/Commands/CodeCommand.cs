using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures.Files;
using FsoLink.Cli.Views;
using FsoLink.Coding.Ldpc;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Codes.Ldpc;
using FsoLink.Runtime.Catalog.Codes.Polar;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;

namespace FsoLink.Cli.Commands;

internal sealed class CodeCommand : FsoCommand
{
    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<string?> _out;
    private readonly Option<string?> _seed;
    private readonly Option<bool> _stpo;
    private readonly Option<bool> _force;

    public CodeCommand(Host host)
        : base("code", "Print or export a code's construction, or run the STPO procedure for a channel.", host)
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _out = Flag(
            "--out",
            "FILE",
            "Export the polar sequence, or the LDPC matrix as alist, in the form that code.file reads."
        );
        _stpo = Switch(
            "--stpo",
            "Rank the pairs that the partial order leaves open by Monte Carlo at the design SNR, and find "
                + "the interval of beta."
        );
        _seed = Flag("--seed", "N", "Seed the Monte Carlo of --stpo.");
        _force = Switch("--force", "Replace files that exist.");
    }

    protected override int Execute()
    {
        var link = new LinkParts(_settings.Load(Value(_profile)));
        if (!Value(_stpo))
        {
            // The STPO procedure reads the trials and the channel, whatever the construction.
            _settings.WarnOfUnused(Work.Any, link.Profile);
        }

        if (Value(_out) is { } early)
        {
            OutputFile.Check(early, Value(_force));
        }

        return CodedModulation.Of(link).CodeDesign switch
        {
            PolarDesign polar => Value(_stpo) ? RunStpo(link, polar) : PrintConstruction(link, polar),
            LdpcDesign ldpc when !Value(_stpo) => PrintMatrix(ldpc),
            MultistageDesign stages => Value(_stpo) || Value(_out) is not null
                ? throw new SettingsException(
                    $"--stpo and --out take a single polar code. Set {SpaceTimeKeys.Kind.Key}=multiplexing."
                )
                : PrintStages(link, stages),
            _ => throw new SettingsException(
                $"{CodeKeys.Kind.Key} cannot be {link.Profile.Get(CodeKeys.Kind)} here. Allowed: "
                    + $"polar{(Value(_stpo) ? "" : ", ldpc")}."
            ),
        };
    }

    private int PrintStages(LinkParts link, MultistageDesign stages)
    {
        int[] information = [.. ((MultistagePolarCode)stages.Build(Host.Stop)).InformationPositions.Order()];
        int[] counts =
        [
            .. Enumerable
                .Range(0, stages.CodeBits / stages.Length)
                .Select(stage => information.Count(position => position / stages.Length == stage)),
        ];
        JsonObject json = JsonOutput.NewResult();
        json["kind"] = "polar";
        json["n"] = stages.Length;
        json["k"] = stages.MessageBits;
        json["bitsByStage"] = JsonOutput.Array(counts, count => count);
        json["informationSet"] = JsonOutput.Array(information, position => position);
        Print(
            () => json,
            output =>
            {
                Text.Row(output, "Code", link.Format.Description);
                Text.Row(output, "Bits by stage", string.Join(", ", counts));
            }
        );
        return ExitStatus.Done;
    }

    private int PrintMatrix(LdpcDesign ldpc)
    {
        ParityCheckMatrix matrix = ldpc.Code.Matrix;
        if (Value(_out) is { } path)
        {
            OutputFile.WriteText(path, MatrixFile.ToAlist(matrix), Value(_force));
        }

        int rank = ldpc.CodeBits - ldpc.MessageBits;
        int ones = matrix.Rows.Sum(row => row.Length);
        JsonObject json = JsonOutput.NewResult();
        json["kind"] = "ldpc";
        json["n"] = ldpc.CodeBits;
        json["k"] = ldpc.MessageBits;
        json["checks"] = matrix.Rows.Length;
        json["rank"] = rank;
        json["ones"] = ones;
        json["circulantSize"] = ldpc.Code.CirculantSize;
        Print(
            () => json,
            output =>
            {
                Text.Row(output, "Code", ldpc.Description);
                Text.Row(
                    output,
                    "Matrix",
                    $"{matrix.Rows.Length} checks of rank {rank}, {ones} ones, "
                        + $"{(ldpc.Code.CirculantSize is { } size ? $"circulants of size {size}" : "not quasi-cyclic")}"
                );
            }
        );
        return ExitStatus.Done;
    }

    private int PrintConstruction(LinkParts link, PolarDesign polar)
    {
        int[] order = polar.Order(Host.Stop);
        int[] information = [.. order[^(polar.MessageBits + (int)polar.Crc)..].Order()];
        Export(order, polar.Construction);
        JsonObject ToJson()
        {
            JsonObject json = Describe(polar);
            json["construction"] = polar.Construction;
            json["beta"] = polar.Beta;
            json["order"] = JsonOutput.Array(order, position => position);
            json["informationSet"] = JsonOutput.Array(information, position => position);
            return json;
        }

        Print(ToJson, output =>
        {
            Text.Row(
                output,
                "Code",
                link.Format.Description + (polar.Beta is { } beta ? $", beta {beta:0.#####}" : "")
            );
            Text.Row(output, "Designed for", $"SNR {polar.DesignSnrDb:0.##} dB; {link.Channel.LawDescription}");
            output.WriteLine(
                $"\nPositions, least reliable first:\n{Text.Wrap(order)}\n\nInformation "
                    + $"positions:\n{Text.Wrap(information)}"
            );
        });
        return ExitStatus.Done;
    }

    private int RunStpo(LinkParts link, PolarDesign polar)
    {
        if (polar.Length > StpoProcedure.MaxLength)
        {
            throw new SettingsException(
                $"{CodeKeys.N.Key} cannot be {polar.Length} with --stpo. Allowed: up to {StpoProcedure.MaxLength}."
            );
        }

        BitChannelSurvey survey = polar.Survey(Seed(_seed) ?? PolarDesign.ConstructionSeed, Host.Stop);
        StpoResult result = StpoProcedure.Run(survey);
        if (result.Pairs.All(pair => pair.MoreReliable is null))
        {
            Host.Error.WriteLine(
                $"No pair could be ranked at {polar.DesignSnrDb:0.##} dB. "
                    + $"Lower {ChannelKeys.Snr.Key}, or raise {PolarKeys.Trials.Key}."
            );
            return ExitStatus.Unmet;
        }

        Export(ReliabilityOrder.ByPolarizationWeight(polar.Length, (result.BetaLow + result.BetaHigh) / 2), "stpo");
        Print(
            () => StpoView.AddTo(Describe(polar), survey, result),
            output =>
            {
                Text.Row(
                    output,
                    "STPO",
                    $"length {polar.Length}, {survey.Trials:n0} trials at SNR {polar.DesignSnrDb:0.##} dB; "
                        + $"{link.Channel.LawDescription}"
                );
                StpoView.Write(output, survey, result);
            }
        );
        return ExitStatus.Done;
    }

    private static JsonObject Describe(PolarDesign polar)
    {
        JsonObject json = JsonOutput.NewResult();
        json["kind"] = "polar";
        json["n"] = polar.Length;
        json["k"] = polar.MessageBits;
        json["crcBits"] = (int)polar.Crc;
        json["designSnrDb"] = polar.DesignSnrDb;
        return json;
    }

    private void Export(int[] order, string construction)
    {
        if (Value(_out) is { } path)
        {
            OutputFile.WriteText(path, SequenceFile.ToText(order, construction), Value(_force));
        }
    }
}
