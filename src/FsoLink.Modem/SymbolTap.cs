namespace FsoLink.Modem;

/// <summary>Is shown one frame as it came off the air. The span is valid only during the call.</summary>
/// <param name="frameNumber">As its header gives it.</param>
/// <param name="snrDb">Of this frame alone.</param>
/// <param name="symbols">Its body, equalised.</param>
[Experimental("FsoLinkInternal")]
public delegate void SymbolTap(long frameNumber, double snrDb, ReadOnlySpan<float> symbols);
