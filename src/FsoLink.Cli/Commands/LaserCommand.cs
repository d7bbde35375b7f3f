using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Hardware;
using FsoLink.Hardware.Lasers;
using FsoLink.Hardware.Safety;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class LaserCommand : FsoCommand
{
    public const string ArmHelp = "Allow the laser to emit. It also needs laser.maxCurrent.";

    private readonly Argument<string?> _action;
    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<bool> _arm;
    private readonly Option<string?> _duration;

    public LaserCommand(Host host)
        : base("laser", "Show the laser's state, switch it off, or hold it on for aligning until Ctrl-C.", host)
    {
        _action = Positional("ACTION", "status (the default), on or off.", required: false);
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _arm = Switch("--arm", ArmHelp);
        _duration = Flag("--duration", "T", "Switch off again after this long.");
    }

    /// <summary>For commands whose results have no row for the laser, and which may arm it many times.</summary>
    public static Action<string> NoteOnce(Host host)
    {
        HashSet<string> told = [];
        return note => host.Error.Write(told.Add(note) ? $"note: {Text.Printable(note)}{host.Error.NewLine}" : "");
    }

    protected override int Execute()
    {
        var hardware = new LaserDesign(_settings.Load(Value(_profile)));
        (LaserState[] states, string[] problems) = (Value(_action) ?? "status") switch
        {
            "status" => Visit(hardware, switchOff: false),
            "off" => Visit(hardware, switchOff: true),
            "on" => Hold(
                hardware.Arm(Value(_arm), lasers: 1, drivePeak: 0) with
                {
                    HoldSeconds = Quantity(_duration, Unit.Seconds, 1e-3, 1e9) ?? double.PositiveInfinity,
                }
            ),
            var other => throw new SettingsException(
                $"The laser cannot '{Setting.Shorten(other)}'. Allowed: status, on, off."
            ),
        };
        JsonObject ToJson()
        {
            JsonObject json = JsonOutput.NewResult();
            json["lasers"] = JsonOutput.Array(states, LaserReport.ToJson);
            return json;
        }

        Print(ToJson, output =>
            Array.ForEach(states, state =>
                Text.Row(output, "Laser", $"{state.Identity ?? state.Name}: {LaserReport.Describe(state)}")
            )
        );
        return problems.Length == 0
            ? ExitStatus.Done
            : ExitStatus.Report(new HardwareException(string.Join(' ', problems)), Host);
    }

    // Every laser is visited, whatever became of the others.
    private static (LaserState[] States, string[] Problems) Visit(LaserDesign hardware, bool switchOff)
    {
        (LaserState State, string? Problem)[] visits =
        [
            .. hardware
                .Connections(lasers: 1)
                .AsParallel()
                .AsOrdered()
                .Select(connection => Visit(connection, switchOff)),
        ];
        return ([.. visits.Select(visit => visit.State)], [.. visits.Select(visit => visit.Problem).OfType<string>()]);
    }

    private static (LaserState State, string? Problem) Visit(LaserConnection connection, bool switchOff)
    {
        if (switchOff)
        {
            SendOffAtOnce(connection);

            // A run that has the port sees its laser go off and lets go. A frozen one does not, and reads no replies.
            connection = connection with { OverridesClaim = true, ClaimTimeout = TimeSpan.FromSeconds(2) };
        }

        using var laser = new LaserController(connection);
        bool isOff = switchOff && laser.TrySwitchOff();
        string? problem = null;
        try
        {
            laser.Identify();
            isOff = !laser.Read().IsOn;
        }
        catch (HardwareException error)
        {
            problem = error.Message;
        }

        bool unknown = !isOff && (switchOff || problem is not null);
        return (
            new LaserState(connection.Name, laser.Identity, laser.Reading, unknown),
            unknown ? $"{problem} {LaserSupervisor.UnknownStateWarning(connection.Name)}".Trim() : null
        );
    }

    // Only if another program has the port, since the usual way waits for that.
    private static void SendOffAtOnce(LaserConnection connection)
    {
        if (!connection.IsInUse)
        {
            return;
        }

        try
        {
            using ILaserDriver driver = (connection with { OverridesClaim = true, ClaimTimeout = default }).Open();
            driver.SendOff();
        }
        catch (HardwareException)
        {
            // The usual way follows, and reports it.
        }
    }

    // This thread only shows what happens. The supervisor keeps the time, since a write here can block for good.
    private (LaserState[] States, string[] Problems) Hold(LaserPlan plan)
    {
        var lasers = new LaserSupervisor(plan);
        string? warning;
        try
        {
            using CancellationTokenRegistration registration = Host.Stop.Register(lasers.RequestOff);
            lasers.SwitchOn(Host.Stop);
            var clock = Stopwatch.StartNew();
            for (int shownSeconds = 0; !lasers.IsStopping; Thread.Sleep(20))
            {
                int seconds = (int)clock.Elapsed.TotalSeconds;
                if (seconds >= shownSeconds)
                {
                    string states = string.Join("; ", lasers.States.Select(LaserReport.Describe));
                    Host.Error.WriteLine(Text.Printable($"{seconds, 4} s  {states}  (Ctrl-C switches off)"));
                    shownSeconds = seconds + 1;
                }
            }
        }
        catch (Exception error) when (error is OperationCanceledException or HardwareException)
        {
            // The supervisor has kept any fault.
        }
        finally
        {
            warning = lasers.SwitchOff();
        }

        return ([.. lasers.States], [.. new[] { lasers.Fault?.Message, warning }.OfType<string>()]);
    }
}
