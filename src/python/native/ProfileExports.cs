using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Captures.Files;
using FsoLink.Experiments;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Settings;

namespace FsoLink.Native;

/// <summary>A profile, and the work that needs nothing else: a run and a sweep.</summary>
internal sealed unsafe class ProfileExports(LinkProfile profile) : IDescribed
{
    public LinkProfile Profile => profile;

    public static LinkProfile Of(long handle) => Boundary.Find<ProfileExports>(handle).Profile;

    public JsonObject Describe() =>
        new()
        {
            ["profile"] = profile.ToJsonObject(),
            ["warnings"] = JsonOutput.Array(SettingEffects.Warnings([profile], Work.Any, []), warning => warning),
        };

    [UnmanagedCallersOnly(EntryPoint = "fsolink_profile_open")]
    public static int Open(byte* name, byte* settings, long* handle) =>
        Boundary.Open(handle, () => Changed(LinkProfile.Load(Boundary.Text(name)), settings));

    [UnmanagedCallersOnly(EntryPoint = "fsolink_profile_change")]
    public static int Change(long profile, byte* settings, long* handle) =>
        Boundary.Open(handle, () => Changed(Of(profile), settings));

    [UnmanagedCallersOnly(EntryPoint = "fsolink_run")]
    public static int Run(long profile, byte* json, int* cancel, byte** report) =>
        Boundary.Cancellable(cancel, report, stop =>
        {
            var given = new Options(json, "frames", "seconds", "seed", "paced", "record", "overwrite");
            var options = new RunOptions
            {
                Frames = given.Count("frames"),
                Duration = given.Number("seconds") is { } seconds
                    ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, 1e9))
                    : null,
                Seed = given.Seed("seed"),
                Unpaced = given.Flag("paced") != true,
                RecordPath = given.Text("record"),
                Overwrite = given.Flag("overwrite") == true,
            };
            return Link.Run(Simulated(Of(profile)), options, stop).ToJsonObject();
        });

    [UnmanagedCallersOnly(EntryPoint = "fsolink_sweep")]
    public static int RunSweep(long profile, byte* json, int* cancel, byte** result) =>
        Boundary.Cancellable(cancel, result, stop =>
        {
            var given = new Options(json, "points", "axis", "fidelity", "errors", "maxFrames", "seed", "threads");
            var options = new SweepOptions { Points = given.Numbers("points") ?? [] };
            options = options with
            {
                Axis = given.Choice("axis", SweepAxis.Snr, SweepAxis.EbN0) ?? options.Axis,
                Fidelity = given.Choice("fidelity", Fidelity.Symbol, Fidelity.Waveform) ?? options.Fidelity,
                FrameErrors = given.Count("errors") ?? options.FrameErrors,
                MaxFrames = given.Count("maxFrames") ?? options.MaxFrames,
                Seed = given.Seed("seed") ?? options.Seed,
                Threads = given.Small("threads") ?? options.Threads,
            };
            IReadOnlyList<SweepPoint> points = Sweep.Run(Of(profile), options, stop);
            return new SweepResult(new LinkParts(Of(profile)), options, points, Interrupted: false).ToJson();
        });

    private static ProfileExports Changed(LinkProfile original, byte* settings)
    {
        JsonElement changes = JsonFile.ParseObject(
            Boundary.Text(settings) is { Length: > 0 } text ? text : "{}",
            "the settings"
        );
        LinkProfile changed = original.WithLayer(SettingsLayer.FromJson(changes, "the settings", original.Catalog));

        // Settings that do not fit each other are refused here, and not at their first use.
        _ = new LinkParts(changed);
        return new ProfileExports(changed);
    }

    // The guard and the signal handlers that switch a laser off are the tool's. Another program's process has neither.
    private static LinkProfile Simulated(LinkProfile profile) =>
        FrontEndPart.Of(profile).IsSimulated && !new LaserDesign(profile).HasDriver
            ? profile
            : throw new SettingsException(
                "Devices and laser drivers stay with the fsolink tool. Here the bench is simulated."
            );
}
