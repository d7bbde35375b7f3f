using System.Globalization;
using System.Text.RegularExpressions;
using FsoLink.Tests.Hardware;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FsoLink.Tests.Dashboard;

/// <summary>The system's Chromium, started at first use.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string[] Quiet =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private IPlaywright? _playwright;
    private IBrowser? _browser;

    public async Task<IBrowser> Start()
    {
        string path = ChildProcess.Run(".", "command -v chromium || command -v google-chrome").Output.Trim();
        Skip.If(path.Length == 0, "Chromium is not on the PATH.");
        SetDefaultExpectTimeout(30_000);
        _playwright ??= await Playwright.CreateAsync();
        return _browser ??= await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = path, Args = Quiet });
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _playwright?.Dispose();
    }
}

[Collection(nameof(RealTime))]
public sealed class BrowserTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly List<string> _faults = [];

    [SkippableFact]
    [Trait("Category", "Slow")]
    public async Task ValuesMoveALowerSnrRaisesTheErrorsAndARecordingReplays()
    {
        IBrowser browser = await chromium.Start();
        using var link = new ServedLink(_scratch, ServedLink.Slow + " --set channel.rytovVariance=0.05");
        await using IPage page = await Open(browser, link);
        await Expect(page.Locator("#state")).ToHaveTextAsync("Locked");
        await Expect(page.Locator("#fer")).ToHaveTextAsync("0");
        await Expect(page.Locator("#counters")).Not.ToHaveTextAsync((await page.TextContentAsync("#counters"))!);
        await Expect(page.Locator("#snr")).Not.ToHaveTextAsync((await page.TextContentAsync("#snr"))!);
        Assert.True(
            await page.EvaluateAsync<bool>(
                "(scope => scope.getContext('2d').getImageData(0, 0, scope.width, "
                    + "scope.height).data.filter(Boolean).length > 20000)(document.getElementById('scope'))"
            )
        );

        // A frame lasts 4.9 ms, so 400 of them must have come before the click.
        link.AwaitSeconds(2.5);
        await page.ClickAsync("#record");
        await Expect(page.Locator("#record")).ToContainTextAsync("Stop");
        await page.ClickAsync("#record");
        await Expect(page.Locator("#recording")).ToContainTextAsync("Saved");
        Tool.Run(
                "replay --require framesReceived>450 --require fer==0",
                Directory.GetFiles(_scratch["recordings"], "*.sigmf-meta").Single()
            )
            .Expect(0);

        await page.FillAsync("#air-snr", "1");
        await Expect(page.Locator("#fer")).ToHaveTextAsync(new Regex(@"^(0\.[3-9]\d|1\.0)$"));
        await page.FillAsync("#air-snr", "30");
        await Expect(page.Locator("#fer")).ToHaveTextAsync("0");
        await page.ClickAsync("#reset");
        await Expect(page.Locator("#fer-note")).ToHaveTextAsync("0 in all");
        Assert.Empty(_faults);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public async Task LaserOffIsInViewOnAPhoneAndReachesTheDriver()
    {
        IBrowser browser = await chromium.Start();
        using var laser = new LaserStandIn("arroyo");
        using var link = new ServedLink(
            _scratch,
            $"{ServedLink.Slow} --arm {laser.Flags} --set laser.timeout=1s --dashboard-token 0123456789abcdef"
        );
        await using IPage page = await Open(browser, link, width: 360);
        await Expect(page.Locator("#lasers"))
            .ToContainTextAsync("EMITTINGCurrent30.0 mATemperature24.5 °CInterlockclosed");
        await page.Locator("#host").ScrollIntoViewIfNeededAsync();
        await Expect(page.Locator("#laser-off")).ToBeInViewportAsync(new() { Ratio = 1 });
        Assert.Equal(360, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.True(laser.IsOn);
        await Expect(page.Locator("#laser-state")).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(page.Locator("#laser-state")).ToHaveTextAsync("Laser is ON");
        await Expect(page.Locator("#laser-off")).ToHaveTextAsync("Switch laser off");

        await page.ClickAsync("#laser-off");
        await Expect(page.Locator("#laser-state")).ToHaveTextAsync("Laser is off");
        await Expect(page.Locator("#notice"))
            .ToHaveTextAsync("The link has ended. The driver confirms that the laser is off.");
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
        Assert.True((bool)link.Child.Wait().Json["interrupted"]!);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public async Task AlignmentNeedsNoFrameAndSilenceOrADeadToolIsShown()
    {
        IBrowser browser = await chromium.Start();
        using var link = new ServedLink(
            _scratch,
            ServedLink.Slow + Tool.Set("channel.snrDb=-30 channel.fading=none frontEnd.receiveScale=0.001")
        );
        await using IPage page = await Open(browser, link);
        await Expect(page.Locator("#state")).ToHaveTextAsync("No signal");
        await page.ClickAsync("#view-align");
        await page.ClickAsync("#tone");

        // The noise has a variance of 2000 in each sample.
        string reading = (await page.TextContentAsync("#apertures output"))!
            .Replace('−', '-')
            .Replace("dBFS", "", StringComparison.Ordinal);
        Assert.Equal(10 * Math.Log10(2000e-6), double.Parse(reading, CultureInfo.InvariantCulture), 0.5);
        Assert.Empty(_faults);

        link.Child.Signal("STOP");
        await Expect(page.Locator("#state")).ToHaveTextAsync("No connection");
        link.Child.Signal("CONT");
        await Expect(page.Locator("#state")).ToHaveTextAsync("No signal");
        link.Child.Signal("KILL");
        await Expect(page.Locator("#notice")).ToContainTextAsync("The connection to fsolink is lost");
    }

    [SkippableTheory]
    [InlineData("ofdm-clipped", "#subcarriers", "Constellation")]
    [InlineData("eglc", "#paths", "Lasers, separated")]
    [Trait("Category", "Slow")]
    public async Task AReplayShowsItsSchemeAndItsNameAsTextAndSaysWhenItEnds(string profile, string panel, string scope)
    {
        const string Name = "<img src=x onerror=alert(1)>";
        IBrowser browser = await chromium.Start();
        Tool.Run($"run {profile} --unpaced --seed 1 --frames 100 --record", _scratch[Name]).Expect(0);
        using var link = new ServedLink(_scratch, $"replay '{Name}.sigmf-meta'");
        await using IPage page = await Open(browser, link);
        await Expect(page.Locator("#notice")).ToHaveTextAsync("The replay has ended.");
        await Expect(page.Locator("#name")).ToHaveTextAsync(Name + ".sigmf-meta");
        await Expect(page.Locator(panel)).ToBeVisibleAsync();
        await Expect(page.Locator("#scope-title")).ToHaveTextAsync(scope);
        await Expect(page.Locator("#counters"))
            .ToContainTextAsync($"Frames received{link.Child.Wait().Expect(0)["framesReceived"]}Failed");
        Assert.Equal(0, await page.Locator("img").CountAsync());
        Assert.Empty(_faults);
    }

    public void Dispose() => _scratch.Dispose();

    private async Task<IPage> Open(IBrowser browser, ServedLink link, int width = 1280)
    {
        IPage page = await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = width, Height = 720 },
            }
        );
        page.PageError += (_, error) => _faults.Add(error);
        page.Request += (_, request) =>
            _faults.AddRange(new Uri(request.Url).Authority == link.Url.Authority ? [] : [request.Url]);
        await page.GotoAsync(link.Url.AbsoluteUri);
        return page;
    }
}
