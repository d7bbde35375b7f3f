using System.Security.Cryptography;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Settings;

namespace FsoLink.Tests.Runtime;

public sealed class SettingEffectTests
{
    [Theory]
    [InlineData("run --unpaced --frames 1", "code.iterations=7", "code.kind is ldpc or turbo")]
    [InlineData("run --unpaced --frames 1", "frame.pilotSpacing=32", "modulation.kind is pam, ppm, qam or codebook")]
    [InlineData("run --unpaced --frames 1", "frontEnd.txGain=3", "frontEnd.kind is soapy")]
    [InlineData("run --unpaced --frames 1", "budget.power=3dBm", "channel.snrFromBudget is true")]
    [InlineData("profiles ofdm-clipped", "modulation.gapDb=3", "modulation.loading is set")]
    [InlineData("sweep --snr 3 --max-frames 1", "frontEnd.adcBits=8", "in this command")]
    public void AChangeThatNothingReadsDrawsOneWarningAndNoError(string command, string assignment, string reason)
    {
        string warning = Assert.Single(
            Tool.Run($"{command} --json --set {assignment}").Expect(0).Error.TrimEnd().Split('\n')
        );

        Assert.StartsWith($"warning: {assignment.Split('=')[0]}=", warning, StringComparison.Ordinal);
        Assert.Contains(reason, warning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ofdm-clipped", "code.iterations=7")]
    [InlineData("ook-polar", "frame.pilotSpacing=64")]
    [InlineData("ook-polar", "code.list=4 code.crc=crc16 channel.cn2=1e-15 channel.distance=1km")]
    [InlineData("eglc", "channel.fading=none")]
    public void WhatIsReadOrUnchangedOrOnlyImpliedDrawsNone(string profile, string assignments) =>
        Assert.Equal("", Tool.Run($"run {profile} --unpaced --frames 1 --seed 1 --json{Tool.Set(assignments)}").Error);

    [Fact]
    public void AFileThatServesSeveralCommandsDrawsNoneForTheOthersSettings()
    {
        using var scratch = new Scratch();
        string bench = scratch.Write("bench.json", """{ "frontEnd.adcBits": 8, "channel.rytovVariance": 1 }""");

        Assert.Equal("", Tool.Run("generate --frames 1 --out", scratch["drive"], "--config", bench).Expect(0).Error);
    }

    /// <summary>All that the catalogue calls unused is changed at once, and the link must not notice.</summary>
    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar", "")]
    [InlineData("ook-polar", "code.kind=turbo channel.fading=none")]
    [InlineData("ook-polar", "code.construction=ga channel.fading=exponential channel.memory=independent")]
    [InlineData("ofdm-clipped", "")]
    [InlineData("ofdm-unclipped", "code.decoder=sum-product")]
    [InlineData("eglc", "")]
    [InlineData("ppm-polar-mimo", "")]
    [InlineData("stecc-hamming", "")]
    public void WhatIsCalledUnusedChangesNoSampleAndNoCount(string name, string assignments)
    {
        LinkProfile profile = LinkProfile
            .Load(name)
            .With(assignments.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .With("channel.snrDb=9");
        LinkProfile changed = profile;
        foreach (Setting setting in profile.Catalog.Settings.Except(SettingEffects.Applying(profile, ~Work.Budget)))
        {
            changed = OtherValues(setting)
                .Select(value => TryWith(changed, setting, value))
                .FirstOrDefault(other => other is not null)
                ?? changed;
        }

        Assert.InRange(changed.Changed.Count(), 40, int.MaxValue);
        Assert.Equal(Observe(profile), Observe(changed));
    }

    [Fact]
    public void ProfilesShowsWhatAppliesAndTakesSettingsWithNoName()
    {
        string shown = Tool.Run("profiles --set code.k=256").Expect(0).Output;

        Assert.Matches(@"code\.k +256", shown);
        Assert.DoesNotContain("modulation.fft", shown, StringComparison.Ordinal);
        Assert.Contains("modulation.fft", Tool.Run("profiles ook-polar --all").Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("10dBm", 0.01)]
    [InlineData("-30 dBm", 1e-6)]
    [InlineData("0dBW", 1)]
    public void PowersTakeDecibels(string power, double watts) =>
        Assert.Equal(watts, LinkProfile.Load().With($"budget.power={power}").Get(BudgetKeys.Power));

    [Theory]
    [InlineData("ofdm-clipped", "ook-polar", "h.alist", "ldpc")]
    [InlineData("ofdm-clipped", "eglc", "h.txt", "ldpc")]
    [InlineData("ook-polar", "ofdm-clipped", "order.pc", "polar")]
    [InlineData("ook-polar", "ofdm-clipped", "order.txt", "polar")]
    [Trait("Category", "Slow")]
    public void ACodesFileSelectsItsKind(string from, string into, string name, string kind)
    {
        using var scratch = new Scratch();
        Tool.Run($"code {from} --out", scratch[name]).Expect(0);
        Outcome run = Tool.Run($"run {into} --unpaced --seed 1 --frames 2 --json --set", $"code.file={scratch[name]}")
            .Expect(0);

        Assert.Equal((kind, ""), ((string)run.Json["profile"]!["code"]!["kind"]!, run.Error));
    }

    // Files and selectors are left alone, since naming one selects another part.
    private static string[] OtherValues(Setting setting) =>
        setting.Form is SettingForm.Number
            ? ["32", "3", "0.3", "3mA", "3e-6", "3e-15", "32000", "1.1"]
            : setting.Choices;

    // Null if the value is refused, is the present one, or brings any setting into use.
    private static LinkProfile? TryWith(LinkProfile profile, Setting setting, string value)
    {
        try
        {
            LinkProfile other = profile.With($"{setting.Key}={value}");
            _ = BenchDesign.Model(new LinkParts(other));
            bool changesOnlyThis = profile.Catalog.Settings.All(each =>
                profile.Agrees(other, each) == (each != setting)
            );
            return changesOnlyThis ? other : null;
        }
        catch (SettingsException)
        {
            return null;
        }
    }

    private static (string Samples, long Received, double? PreFecBer, long BitErrors) Observe(LinkProfile profile)
    {
        using var scratch = new Scratch();
        LinkReport report = Link.Run(
            profile,
            new RunOptions
            {
                Frames = 20,
                Unpaced = true,
                Seed = 1,
                RecordPath = scratch["link"],
            }
        );
        string samples = Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(scratch["link.sigmf-data"])));
        return (samples, report.FramesReceived, report.PreFecBer, report.BitErrors);
    }
}
