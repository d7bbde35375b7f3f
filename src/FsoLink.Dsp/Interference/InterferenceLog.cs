namespace FsoLink.Dsp.Interference;

[Experimental("FsoLinkInternal")]
public enum InterfererKind
{
    Line,

    /// <summary>A wave with edges. The frequency is its fundamental, and the power that of all its harmonics.</summary>
    Lamp,

    /// <summary>
    /// Too slow to be resolved into lines. The frequency is rough, or zero if not even that is known.
    /// </summary>
    Flicker,
}

/// <param name="Kind">How it was cancelled.</param>
/// <param name="CyclesPerSample">As last seen.</param>
/// <param name="PowerRatio">Its mean power over that of what was left, which is the signal and the noise.</param>
/// <param name="Sightings">In how many windows and channels.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct Interferer(
    InterfererKind Kind,
    double CyclesPerSample,
    double PowerRatio,
    long Sightings
);

/// <summary>What a cleaner has met so far. One thread writes it; others may read it.</summary>
[Experimental("FsoLinkInternal")]
public sealed class InterferenceLog
{
    private const int MostInterferers = 64;
    private const double SameCyclesPerSample = 2.0 / LineSearch.Bins;

    private readonly List<Interferer> _interferers = new(MostInterferers);
    private readonly Lock _lock = new();

    public long Impulses { get; private set; }

    public long BlankedSamples { get; private set; }

    /// <summary>Single steps of the level, summed over the channels.</summary>
    public long Steps { get; private set; }

    /// <summary>Samples that went out while something was being cancelled.</summary>
    public long CancelledSamples { get; set; }

    /// <summary>The strongest first.</summary>
    public Interferer[] Interferers()
    {
        lock (_lock)
        {
            return [.. _interferers.OrderByDescending(interferer => interferer.PowerRatio)];
        }
    }

    internal void NoteImpulse(int samples)
    {
        Impulses++;
        BlankedSamples += samples;
    }

    internal void NoteSteps(int count) => Steps += count;

    internal void Note(InterfererKind kind, double cyclesPerSample, double powerRatio)
    {
        if (!double.IsFinite(powerRatio))
        {
            return;
        }

        lock (_lock)
        {
            int index = IndexOf(kind, cyclesPerSample);
            Interferer before = _interferers[index];
            long sightings = before.Sightings + 1;
            bool isKnown = kind != InterfererKind.Flicker || cyclesPerSample != 0;
            _interferers[index] = new Interferer(
                kind,
                isKnown ? cyclesPerSample : before.CyclesPerSample,
                before.PowerRatio + (powerRatio - before.PowerRatio) / sightings,
                sightings
            );
        }
    }

    // A new one takes the place of the weakest, once the list is full.
    private int IndexOf(InterfererKind kind, double cyclesPerSample)
    {
        int weakest = 0;
        for (int i = 0; i < _interferers.Count; i++)
        {
            Interferer known = _interferers[i];
            double tolerance = kind switch
            {
                InterfererKind.Line => SameCyclesPerSample,
                InterfererKind.Lamp => 0.05 * cyclesPerSample,
                _ => 1,
            };
            if (known.Kind == kind && Math.Abs(known.CyclesPerSample - cyclesPerSample) < tolerance)
            {
                return i;
            }

            weakest = known.PowerRatio < _interferers[weakest].PowerRatio ? i : weakest;
        }

        if (_interferers.Count < MostInterferers)
        {
            weakest = _interferers.Count;
            _interferers.Add(default);
        }

        _interferers[weakest] = default;
        return weakest;
    }
}
