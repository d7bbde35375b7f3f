namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <param name="CyclesPerSample">On a subcarrier, from its centre.</param>
/// <param name="Peak">Its amplitude.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct LineModel(double CyclesPerSample, double Peak);

/// <summary>A slow sinusoid that scales something by one, plus or minus its depth.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct Swing(double Depth, double CyclesPerSample);

/// <param name="CyclesPerSample">How often it is switched on.</param>
/// <param name="Height">From off to on.</param>
/// <param name="Duty">The share of the time that it is on.</param>
/// <param name="RiseSamples">From 10% to 90%.</param>
[Experimental("FsoLinkInternal")]
public sealed record LampModel(double CyclesPerSample, double Height, double Duty, double RiseSamples);

/// <param name="PerSample">Their mean rate. They come at random.</param>
/// <param name="Peak">Where each starts, with a random sign.</param>
/// <param name="DecaySamples">The time constant.</param>
/// <param name="RingCyclesPerSample">Zero for no ringing.</param>
[Experimental("FsoLinkInternal")]
public sealed record ImpulseModel(double PerSample, double Peak, double DecaySamples, double RingCyclesPerSample);

/// <summary>What every aperture receives beside the beam. Levels are in units of one laser's mean light.</summary>
[Experimental("FsoLinkInternal")]
public sealed record RoomModel
{
    internal static RoomModel Dark { get; } = new();

    /// <summary>Each harmonic is a line of its own.</summary>
    public LineModel[] Lines { get; init; } = [];

    /// <summary>Of the lines' amplitudes.</summary>
    public Swing Modulation { get; init; }

    /// <summary>Of the lines' and the lamp's frequencies.</summary>
    public Swing Wander { get; init; }

    public LineModel Flicker { get; init; }

    public LampModel? Lamp { get; init; }

    public ImpulseModel? Impulses { get; init; }

    /// <summary>The most that it adds, unless two impulses overlap.</summary>
    public double Peak =>
        Lines.Sum(line => line.Peak) * (1 + Modulation.Depth)
        + Flicker.Peak
        + (Lamp?.Height ?? 0)
        + (Impulses?.Peak ?? 0);
}
