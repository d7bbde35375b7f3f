using FsoLink.Dsp.Equalization;

namespace FsoLink.Modem.Equalization;

[Experimental("FsoLinkInternal")]
public enum EqualizerKind
{
    /// <summary>The simplest of the others that is nearly as good as the best.</summary>
    Auto,
    None,
    Linear,
    DecisionFeedback,
    Volterra,
}

/// <summary>Which equaliser a receiver of one carrier uses on a frame's body.</summary>
[Experimental("FsoLinkInternal")]
public sealed record EqualizerChoice(EqualizerKind Kind)
{
    public static EqualizerChoice Auto { get; } = new(EqualizerKind.Auto);

    /// <summary>
    /// Builds the caller's own equaliser for so many PAM levels, once for each stream. It takes the place of
    /// <see cref="Kind"/>, and is trained afresh on the known symbols that start each frame.
    /// </summary>
    public Func<int, IEqualizer>? Factory { get; init; }
}
