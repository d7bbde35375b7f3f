using System.Text.Json.Nodes;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Settings;

namespace FsoLink.Tests.Cli;

public sealed class EditorAndShellTests
{
    private const string ToolOnPath = "PATH=$(dirname \"$FSOLINK\"):$PATH; ";

    private static readonly string SchemaFile = Path.Combine(Repository.Root, "appsettings.schema.json");

    public static TheoryData<string, string> Lines =>
        new()
        {
            { "fsolink rep", "replay report reproduce" },
            { "fsolink run ofdm-a", "ofdm-aco" },
            { "fsolink run --unp", "--unpaced" },
            { "fsolink sweep --set code.it", "code.iterations=" },
            { "fsolink run --set code.kind=t", "code.kind=turbo" },
            { "fsolink replay --profile eg", "eglc" },
            { "fsolink replay ", "" },
        };

    [Fact]
    public void TheStartingSettingsChangeNoDefaultAndEachCommentedLineIsValid()
    {
        using var scratch = new Scratch();
        string path = Path.Combine(Repository.Root, "appsettings.json");
        string uncommented = File.ReadAllText(path).Replace("// \"", "\"", StringComparison.Ordinal);

        Assert.Equal(LinkProfile.Load().ToJson(), LinkProfile.Load(path).ToJson());
        Assert.Equal("koheron", LinkProfile.Load(scratch.Write("all.json", uncommented)).Get(LaserKeys.Driver));
    }

    [Fact]
    public void TheStoredSchemaIsTheToolsOwn() =>
        Assert.True(
            File.ReadAllText(SchemaFile) == Tool.Run("profiles --schema").Output.ReplaceLineEndings("\n"),
            "Write it again: fsolink profiles --schema > appsettings.schema.json"
        );

    [SkippableFact]
    public void AValidatorTakesEveryProfileAndRefusesMistakes()
    {
        using var scratch = new Scratch();
        string python = ChildProcess.Python("jsonschema");
        string[] good =
        [
            .. BuiltInProfiles.All.Select(profile => LinkProfile.Load(profile.Name).ToJson()),
            """{"code.n": 64, "channel": {"pointing.jitter": "1cm"}}""",
        ];
        string[] bad = ["""{"code": {"nn": 64}}""", """{"code.kind": "polr"}""", """{"code": {"n": [64]}}"""];
        scratch.Write("cases.json", $"[{string.Join(',', [.. good, .. bad])}]");
        scratch.Write(
            "check.py",
            """
            import json, sys, jsonschema
            schema = json.load(open(sys.argv[1]))
            jsonschema.Draft7Validator.check_schema(schema)
            print(*(jsonschema.Draft7Validator(schema).is_valid(case) for case in json.load(open("cases.json"))))
            """
        );

        string verdicts = ChildProcess.Run(scratch.Folder, $"{python} check.py '{SchemaFile}'").Expect(0).Output;
        Assert.Equal([.. good.Select(_ => "True"), .. bad.Select(_ => "False")], verdicts.Trim().Split(' '));
    }

    [Theory]
    [MemberData(nameof(Lines))]
    public void CommandsFlagsProfilesKeysAndValuesAreCompleted(string line, string expected) =>
        Assert.Equal(expected, Tool.Run("complete --", line).Expect(0).Output.Trim().Replace('\n', ' '));

    [SkippableFact]
    public void BashCompletesAValueAfterItsEqualsSign()
    {
        const string Script = """
            source <(fsolink completion bash)
            COMP_LINE='fsolink run --set code.kind=t' COMP_POINT=99 _fsolink
            echo "${COMPREPLY[@]}"
            """;

        Assert.Equal("turbo", RunIn("bash", "test.sh", Script).Trim());
    }

    /// <summary>zsh completes only at a terminal, so a second one is typed into.</summary>
    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ZshCompletesAKeyAndItsValue()
    {
        const string Script = """
            zmodload zsh/zpty
            zpty shell zsh -f -i
            zpty -w shell 'autoload compinit; compinit -uD; source <(fsolink completion zsh)'
            zpty -w shell $'fsolink profiles egl\t--set code.ki\tt\t--jso\t> typed.json; exit'
            zpty -r shell >/dev/null
            cat typed.json
            """;

        Assert.Equal("turbo", (string)JsonNode.Parse(RunIn("zsh", "test.zsh", Script))!["code"]!["kind"]!);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void PowerShellCompletesAfterASpaceAndWithinAWord()
    {
        const string Script = """
            fsolink completion powershell | Out-String | Invoke-Expression
            foreach ($line in 'fsolink laser ', 'fsolink run --set code.it') {
              (TabExpansion2 $line $line.Length).CompletionMatches[0].CompletionText
            }
            """;

        Assert.Equal("status\ncode.iterations=", RunIn("pwsh", "test.ps1", Script).Trim());
    }

    private static string RunIn(string shell, string name, string script)
    {
        using var scratch = new Scratch();
        Skip.If(ChildProcess.Run(scratch.Folder, $"command -v {shell}").Status != 0, $"{shell} is not installed.");
        scratch.Write(name, script + "\n");

        // PowerShell would otherwise report to its maker, and ask for updates.
        const string Offline = "POWERSHELL_TELEMETRY_OPTOUT=1 POWERSHELL_UPDATECHECK=Off";
        return ChildProcess.Run(scratch.Folder, $"{ToolOnPath}{Offline} {shell} {name} </dev/null").Expect(0).Output;
    }
}
