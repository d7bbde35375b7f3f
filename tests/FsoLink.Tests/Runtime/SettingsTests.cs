using System.Collections;
using System.Text;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Settings;

namespace FsoLink.Tests.Runtime;

public sealed class SettingsTests
{
    [Theory]
    [InlineData("code.k=2000", "code.k", "1 to 1024")]
    [InlineData("code.k=1020 code.crc=crc16", "code.k", "1 to 1008")]
    [InlineData("code.n=1000", "code.n", "power of two from 16 to 32768")]
    [InlineData("code.n=16 code.crc=crc16", "code.crc", "shorter")]
    [InlineData("code.list=33", "code.list", "1 to 32")]
    [InlineData("code.decoder=viterbi", "code.decoder", "sc, scl")]
    [InlineData("code.kind=ldpc code.decoder=sc", "code.decoder", "min-sum, sum-product")]
    [InlineData("code.kind=ldpc code.prime=15", "code.prime", "a prime")]
    [InlineData("code.kind=ldpc code.k=100", "code.k", "3242")]
    [InlineData("code.kind=ldpc code.blockColumns=20", "code.blockColumns", "up to 19")]
    [InlineData("modulation.order=4", "modulation.order", "Allowed: 2")]
    [InlineData("modulation.kind=ofdm modulation.order=12", "modulation.order", "power of two")]
    [InlineData("modulation.kind=ofdm modulation.oversampling=2", "modulation.oversampling", "at least 4")]
    [InlineData("modulation.kind=ofdm modulation.subcarrierSnrDb=1,2", "modulation.subcarrierSnrDb", "64 subcarriers")]
    [InlineData("code.construction=file", "code.file", "must name")]
    [InlineData("code.file=absent.pc", "code.file", "absent.pc")]
    [InlineData("channel.snr=3", "channel.snr", "channel.snrDb")]
    [InlineData("chanel.fading=none", "chanel.fading", "channel.fading")]
    [InlineData("sampleRate=1", "sampleRate", "frontEnd.sampleRate")]
    [InlineData("channel=3", "section", "channel.snrDb")]
    [InlineData("channel.snrDb", "channel.snrDb", "key=value")]
    [InlineData("channel.snrDb=1,5", "channel.snrDb", "point")]
    [InlineData("channel.snrDb=NaN", "channel.snrDb", "-50dB to 300dB")]
    [InlineData("channel.snrDb=auto", "channel.snrDb", "Allowed")]
    [InlineData("channel.distance=1km", "channel.cn2", "together")]
    [InlineData("channel.blockage.duration=1s", "channel.blockage.duration", "channel.blockage.period")]
    [InlineData("channel.pointing.jitter=1cm channel.pointing.boresight=50", "channel.pointing.jitter", "60 dB")]
    [InlineData("frontEnd.sampleRate=-1MS/s", "frontEnd.sampleRate", "1kS/s to")]
    [InlineData("frontEnd.sampleRate=1ms", "frontEnd.sampleRate", "S/s")]
    [InlineData("frontEnd.laserBias=30", "frontEnd.laserBias", "unit")]
    [InlineData("frontEnd.delay=5s", "frontEnd.delay", "up to")]
    [InlineData("interleaver.span=100s", "interleaver.span", "up to 15.9")]
    [InlineData("frame.codewords=1 code.k=20", "frame.codewords", "5 to")]
    [InlineData("modulation.kind=qam", "modulation.kind", "symbol fidelity")]
    public void ABadSettingExitsTwoAndSaysWhatIsAllowed(string settings, string key, string allowed)
    {
        Outcome outcome = Tool.Run("run --frames 1 --json" + Tool.Set(settings)).Expect(2);
        Assert.Equal("", outcome.Output);
        Assert.Single(outcome.Error.TrimEnd().Split('\n'));
        Assert.Contains(key, outcome.Error, StringComparison.Ordinal);
        Assert.Contains(allowed, outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{\n \"code\": {\"n\": 64,,}}", "line 2")]
    [InlineData("", "not valid JSON")]
    [InlineData("[1]", "JSON object")]
    [InlineData("{\"code\": {\"nn\": 64}}", "code.nn")]
    [InlineData("{\"code\": {\"n\": [64]}}", "code.n")]
    [InlineData("{\"code\": {\"n\": 64, \"n\": 32}}", "code.n")]
    [InlineData("{\"code.n\": 64, \"code\": {\"n\": 32}}", "twice")]
    [InlineData("{\"version\": 2}", "up to version 1")]
    [InlineData("{\"profile\": \"nope\"}", "ook-polar")]
    [InlineData("{\"code\": {\"file\": \"\\ud800\"}}", "not valid JSON")]
    public void ABadFileIsRefusedWithItsCause(string json, string cause)
    {
        using var scratch = new Scratch();
        Assert.Contains(
            cause,
            Tool.Run("run --config", scratch.Write("bad.json", json)).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void FilesPastTheLimitsAreRefused()
    {
        using var scratch = new Scratch();
        string deep = string.Concat(Enumerable.Repeat("{\"a\":", 10_000));
        string wide = $"{{{string.Concat(Enumerable.Range(0, 50_000).Select(i => $"\"k{i}\":{{}},"))}}}";
        Assert.Contains(
            "depth",
            Tool.Run("run --config", scratch.Write("deep.json", deep)).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "1 MB",
            Tool.Run("run --config", scratch.Write("big.json", new string(' ', 2 << 20))).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "Unknown setting",
            Tool.Run("run --config", scratch.Write("wide.json", wide)).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void LaterLayersWin()
    {
        using var scratch = new Scratch();
        string[] keys = ["frontEnd.dacBits", "frontEnd.adcBits", "code.k", "code.list", "frame.codewords"];
        string Layer(int first, int value) =>
            $"{{{string.Join(',', keys[first..].Select(key => $"\"{key}\": {value}"))}}}";
        scratch.Write("appsettings.json", Layer(0, 20));
        var variables = new Hashtable
        {
            ["FSOLINK_CODE__LIST"] = "23",
            ["FSOLINK_frame_codewords"] = "23",
            ["OTHER"] = "x",
        };
        var json = Tool.Run(
                host => host with { SettingsFolder = scratch.Folder, Variables = variables },
                "profiles --json --set frame.codewords=24",
                scratch.Write("profile.json", Layer(1, 21)),
                "--config",
                scratch.Write("config.json", Layer(2, 22))
            )
            .Expect(0)
            .Json;
        Assert.Equal([20, 21, 22, 23, 24], keys.Select(key => (int)json[key.Split('.')[0]]![key.Split('.')[1]]!));
    }

    [Theory]
    [InlineData("frontEnd.sampleRate=1.25MS/s", 1.25e6)]
    [InlineData("frontEnd.sampleRate=2.5 MHz", 2.5e6)]
    [InlineData("FRONTEND.SAMPLERATE=1e6", 1e6)]
    [InlineData("channel.coherenceTime=10\u00B5s", 1e-5)]
    [InlineData("channel.coherenceTime=1min", 60)]
    [InlineData("channel.wavelength=850nm", 850e-9)]
    [InlineData("channel.distance=5m", 5)]
    [InlineData("channel.distance=1.5km", 1500)]
    [InlineData("frontEnd.laserBias=45mA", 0.045)]
    [InlineData("channel.snrDb=\u22123dB", -3)]
    public void QuantitiesTakeUnits(string assignment, double expected) =>
        Assert.Equal(
            expected,
            LinkProfile
                .Load()
                .With(assignment)
                .Get((Setting<double>)PartCatalog.BuiltIn.Find(assignment.Split('=')[0], ""))
        );

    [Fact]
    public void AProfileFileReadsTheSameHoweverItWasSaved()
    {
        using var scratch = new Scratch();
        const string Text =
            "{ // bench 2\r\n \"channel\": { \"coherenceTime\": \"10\u00B5s\", \"pointing\": "
            + "{} }, \"code.n\": \"256\",\r}";
        Encoding[] encodings =
        [
            new UTF8Encoding(false),
            Encoding.UTF8,
            Encoding.Unicode,
            new UnicodeEncoding(false, false),
            new UnicodeEncoding(true, false),
            Encoding.UTF32,
            Encoding.Latin1,
        ];
        string expected = LinkProfile.Load().With("channel.coherenceTime=1e-5", "code.n=256").ToJson();
        Assert.All(encodings, encoding =>
            Assert.Equal(
                expected,
                LinkProfile
                    .Load(scratch.Write("p.json", [.. encoding.GetPreamble(), .. encoding.GetBytes(Text)]))
                    .ToJson()
            )
        );
    }

    [Fact]
    public void EveryProfileSurvivesExportAndImport()
    {
        using var scratch = new Scratch();
        Assert.All(BuiltInProfiles.All, builtIn =>
        {
            string json = LinkProfile.Load(builtIn.Name).With("channel.cn2=1.7e-14", "channel.distance=1km").ToJson();
            Assert.Equal(json, LinkProfile.Load(scratch.Write("p.json", json)).ToJson());
        });
    }

    [Fact]
    public void TheLaterOfRytovVarianceAndCn2Wins()
    {
        LinkProfile path = LinkProfile.Load().With("channel.cn2=5e-15", "channel.distance=5km");
        Assert.Equal(1.90316, new ChannelDesign(path).RytovVariance, 1e-5);
        Assert.Equal(0.5, new ChannelDesign(path.With("channel.rytovVariance=0.5")).RytovVariance);
    }

    [Fact]
    public void TheManualListsEverySettingAsItIs()
    {
        string[] rows =
        [
            .. File.ReadLines(Path.Combine(Repository.Root, "docs", "settings.md"))
                .Where(line => line.StartsWith("| `", StringComparison.Ordinal)),
        ];
        string[] expected =
        [
            .. PartCatalog.BuiltIn.Settings.Select(setting =>
                $"| `{setting.Key}` | {setting.DefaultText} | {PartCatalog.BuiltIn.Allowed(setting)} | "
                + $"{setting.Description} |"
            ),
        ];
        string table = Path.Combine(AppContext.BaseDirectory, "settings-table.md");
        File.WriteAllLines(table, expected);
        Assert.True(expected.SequenceEqual(rows), $"The table in docs/settings.md should be the one in {table}.");
    }
}
