using FsoLink.Dsp;

namespace FsoLink.Hardware;

/// <summary>Where received samples come from. One thread reads it.</summary>
internal interface IFrontEnd : IDisposable
{
    SampleLayout Layout { get; }

    /// <summary>The capacity that blocks given to <see cref="Read"/> must have.</summary>
    int BlockCapacity { get; }

    /// <summary>Whether samples come by a clock, and so are lost if they are not taken in time.</summary>
    bool IsRealTime { get; }

    /// <summary>Waits for the next samples, and sets the block's length and dropped count. False at the end.</summary>
    bool Read(SampleBlock block);
}

/// <summary>Where a front end gets the waveform to send. Full scale is -1 to 1.</summary>
internal interface IDrive
{
    /// <summary>Waits for the next block, which is valid until the next call. Null at the end.</summary>
    SampleBlock? Next();
}
