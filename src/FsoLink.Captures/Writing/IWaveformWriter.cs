namespace FsoLink.Captures.Writing;

/// <summary>Takes a waveform for a file or a pipe.</summary>
[Experimental("FsoLinkInternal")]
public interface IWaveformWriter : IDisposable
{
    /// <summary>Adds whole samples.</summary>
    /// <exception cref="EndOfStreamException">A pipe's reader has closed it.</exception>
    void Write(ReadOnlySpan<float> interleaved);

    /// <summary>Completes the waveform, and says what was written.</summary>
    CaptureInfo Commit(LinkMetadata? link);
}
