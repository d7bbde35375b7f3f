using System.CommandLine;
using System.Numerics;
using FsoLink.Experiments.Ber.Drive;
using FsoLink.Modem.Patterns;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>The test pattern that generate writes in place of frames.</summary>
internal sealed class PatternFlags(FsoCommand command)
{
    private const string Names = "prbs7, prbs9, prbs11, prbs13, prbs15, prbs20, prbs23 or prbs31";
    private const double DefaultSampleRate = 5e6;
    private const int DefaultSamplesPerSymbol = 4;
    private const int FewestDefaultSymbols = 30_000;
    private const int MostDefaultSymbols = 1 << 20;

    private readonly Option<string?> _pattern = command.Flag(
        "--pattern",
        "NAME",
        $"Write a test pattern for 'fsolink ber' in place of frames: {Names}."
    );
    private readonly SignalFlags _signal = new(command);
    private readonly Option<string?> _rate = command.Flag(
        "--rate",
        "R",
        $"The pattern's sample rate. Default: 5MS/s, and {DefaultSamplesPerSymbol} samples a symbol."
    );
    private readonly Option<string?> _symbols = command.Flag(
        "--symbols",
        "N|FILE",
        "For ccsds-hpe: a FILE, or -, that takes a byte for each PPM symbol, and then no --out is needed. "
            + "With --pattern: the pattern's length. Default: whole periods, to 30,000 or more and at most 2^20."
    );
    private readonly Option<bool> _manchester = command.Switch(
        "--manchester",
        "Send each bit of the pattern as two chips."
    );
    private readonly Option<bool> _invert = command.Switch("--invert", "Turn the pattern upside down.");
    private readonly Option<string?> _pulse = command.Flag(
        "--pulse",
        "nrz|rc|rrc",
        "Rectangular (the default), raised-cosine or root-raised-cosine pulses."
    );
    private readonly Option<string?> _rollOff = command.Flag(
        "--roll-off",
        "B",
        "Of rc and rrc, from 0.05 to 1. Default: 0.35."
    );
    private readonly Option<string?> _preEmphasis = command.Flag(
        "--pre-emphasis",
        "FILE",
        "Flatten this response: ber's response.csv, calibrate's JSON, or rows of hertz, dB and perhaps degrees."
    );
    private readonly Option<string?> _boost = command.Flag(
        "--max-boost",
        "DB",
        "The most that pre-emphasis lifts. Default: 12dB."
    );

    public bool IsGiven => command.IsGiven(_pattern);

    /// <summary>Without --pattern it names a file instead.</summary>
    public Option<string?> Symbols => _symbols;

    /// <summary>Those that mean nothing without --pattern.</summary>
    public Option[] Options =>
        [_pattern, .. _signal.Options, _rate, _manchester, _invert, _pulse, _rollOff, _preEmphasis, _boost];

    public (PatternDrive Drive, double SampleRate) Read()
    {
        double? statedRate = command.Quantity(_rate, Unit.SamplesPerSecond, 1, 1e12);
        double samplesPerSymbol = _signal.SamplesPerSymbol(statedRate) ?? DefaultSamplesPerSymbol;
        double sampleRate = statedRate ?? _signal.SymbolRate * samplesPerSymbol ?? DefaultSampleRate;
        SymbolPattern pattern = Pattern();
        long wholePeriods = (FewestDefaultSymbols + pattern.Period - 1) / pattern.Period * pattern.Period;
        long symbols = command.Count(_symbols, 1, 1L << 40) ?? Math.Min(wholePeriods, MostDefaultSymbols);
        var drive = new PatternDrive(pattern, symbols, samplesPerSymbol)
        {
            IsManchester = command.Value(_manchester),
            Pulse = command.Choice<PulseShape>(_pulse) ?? PulseShape.Nrz,
            RollOff = command.Quantity(_rollOff, Unit.None, 0.05, 1) ?? 0.35,
        };
        Check(drive);
        double boostDb = command.Quantity(_boost, Unit.Decibels, 0, 60) ?? 12;
        return command.Value(_preEmphasis) is { } path
            ? (
                drive with
                {
                    PreEmphasis = MeasuredResponse.PreEmphasis(
                        path,
                        sampleRate / drive.SamplesPerChip,
                        boostDb,
                        command.Note
                    ),
                },
                sampleRate
            )
            : (drive, sampleRate);
    }

    private SymbolPattern Pattern()
    {
        int levels = _signal.Levels ?? 2;
        SymbolPattern pattern = !BitOperations.IsPow2(levels)
            ? throw new SettingsException($"--levels cannot be {levels} for a PRBS. Allowed: 2, 4, 8 or 16.")
            : PrbsPattern.Named(command.Value(_pattern)!, levels, _signal.Mapping ?? SymbolMapping.Gray)
                ?? throw command.NotAllowed(_pattern, Names);
        return pattern with { IsInverted = command.Value(_invert) };
    }

    private void Check(PatternDrive drive)
    {
        double fewestSamples = (drive.Pulse == PulseShape.Nrz ? 1 : 1 + drive.RollOff) * (drive.IsManchester ? 2 : 1);
        string? problem =
            drive.SamplesPerSymbol < fewestSamples ? $"This pulse needs {fewestSamples:g3} samples a symbol or more."
            : drive.IsManchester && drive.Pattern.Levels > 2 ? "--manchester has two levels. Leave out --levels."
            : drive.Pulse == PulseShape.Nrz && command.IsGiven(_rollOff) ? "--roll-off needs --pulse rc or rrc."
            : command.IsGiven(_boost) && !command.IsGiven(_preEmphasis) ? "--max-boost needs --pre-emphasis."
            : null;
        if (problem is not null)
        {
            throw new SettingsException(problem);
        }
    }
}
