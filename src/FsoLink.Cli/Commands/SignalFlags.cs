using System.CommandLine;
using FsoLink.Experiments.Ber;
using FsoLink.Modem.Patterns;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>The rate, levels and mapping of a test pattern, as generate and ber both take them.</summary>
internal sealed class SignalFlags(FsoCommand command)
{
    private readonly Option<string?> _symbolRate = command.Flag("--symbol-rate", "R", "Symbols a second, as in 25MBd.");
    private readonly Option<string?> _samplesPerSymbol = command.Flag(
        "--samples-per-symbol",
        "N",
        "Samples in a symbol: 1 or more, and not only whole numbers."
    );
    private readonly Option<string?> _levels = command.Flag(
        "--levels",
        "M",
        "PAM levels, from 2 (on-off keying) to 16."
    );
    private readonly Option<string?> _mapping = command.Flag(
        "--mapping",
        "gray|natural",
        "Which bits each level stands for."
    );

    public Option[] Options => [_symbolRate, _samplesPerSymbol, _levels, _mapping];

    public double? SymbolRate => command.Quantity(_symbolRate, Unit.Baud, 1e-3, 1e12);

    public int? Levels => (int?)command.Count(_levels, 2, SymbolPattern.MostLevels);

    public SymbolMapping? Mapping => command.Choice<SymbolMapping>(_mapping);

    /// <summary>As it was given, or from the two rates. Null if neither says.</summary>
    public double? SamplesPerSymbol(double? sampleRate)
    {
        double? stated = command.Quantity(_samplesPerSymbol, Unit.None, 1, BerOptions.MostSamplesPerSymbol);
        if (sampleRate / SymbolRate is not { } ratio)
        {
            return stated;
        }

        // A rate that was read from a column of times has rounding in it.
        ratio = Math.Abs(ratio - Math.Round(ratio)) < 1e-7 * ratio ? Math.Round(ratio) : ratio;
        string rates =
            $"{Unit.Baud.Format(SymbolRate!.Value)} at {Unit.SamplesPerSecond.Format(sampleRate!.Value)} "
            + $"is {ratio:g6} samples a symbol";
        if (ratio is < 1 or > BerOptions.MostSamplesPerSymbol)
        {
            throw new SettingsException($"{rates}. Allowed: 1 to {BerOptions.MostSamplesPerSymbol}.");
        }

        return Math.Abs((stated ?? ratio) / ratio - 1) > 1e-3
            ? throw new SettingsException($"{rates}, but --samples-per-symbol is {stated}. Give one of them.")
            : ratio;
    }
}
