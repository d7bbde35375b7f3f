using System.CommandLine;
using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

/// <summary>What the commands that run a live link share.</summary>
internal sealed class LiveFlags(FsoCommand command)
{
    private readonly Option<string?> _record = command.Flag(
        "--record",
        "FILE",
        "Record the received samples as SigMF."
    );
    private readonly Option<bool> _arm = command.Switch("--arm", LaserCommand.ArmHelp);
    private readonly Option<bool> _unpaced = command.Switch(
        "--unpaced",
        "Run the simulated bench or a stream flat out, and lose no samples."
    );
    private readonly Option<string?> _seed = command.Flag("--seed", "N", "Seed the simulated fading and noise.");

    public RunOptions Complete(RunOptions options, bool overwrite) =>
        options with
        {
            Unpaced = command.Value(_unpaced),
            Seed = command.Seed(_seed),
            RecordPath = command.Value(_record),
            Overwrite = overwrite,
            Arm = command.Value(_arm),
        };
}
