using System.Diagnostics;
using System.Runtime.InteropServices;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.SigMF;

[Experimental("FsoLinkInternal")]
public interface ISampleRecorder
{
    /// <summary>Takes samples in file order, and what happened just before them.</summary>
    void Write(ReadOnlySpan<float> interleaved, long droppedBefore, bool afterUnderflow);
}

/// <summary>
/// Records a live stream so that it can be read however it ends: the metadata is in place before the first sample, and
/// is only ever replaced whole.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SigMfRecorder : ISampleRecorder, IDisposable
{
    // Rewriting the metadata at every gap would make an overloaded host drop more.
    private static readonly TimeSpan GapUpdateInterval = TimeSpan.FromSeconds(0.5);

    private readonly string _metaPath;
    private readonly DateTime _started;
    private readonly FileStream _data;
    private readonly CaptureInfo _info;
    private readonly List<CaptureSegment> _segments = [new(0, 0)];
    private readonly List<long> _underflows = [];
    private long _samples;
    private long _lastUpdate;
    private bool _hasUnsavedGap;
    private bool _failed;

    public SigMfRecorder(string path, CaptureInfo content, bool overwrite, double secondsSinceFirstSample = 0)
    {
        SigMfPaths paths = Check(path, overwrite);
        _metaPath = paths.Meta;
        _started = DateTime.UtcNow - TimeSpan.FromSeconds(secondsSinceFirstSample);
        _info = content with
        {
            Format = SigMfReader.Format,
            DataPath = paths.Data,
            Segments = _segments,
            Underflows = _underflows,
        };
        OutputFile.WriteText(_metaPath, SigMfMetadata.ToJson(_info, _started, closed: false), overwrite);
        _data = new FileStream(
            paths.Data,
            overwrite ? FileMode.Create : FileMode.CreateNew,
            FileAccess.Write,
            FileShare.Read,
            bufferSize: 0
        );
    }

    public static SigMfPaths Check(string path, bool overwrite)
    {
        if (Path.GetFileName(path).Length == 0 || Directory.Exists(path))
        {
            throw new IOException($"Cannot record to '{path}': a file name is needed, not a folder.");
        }

        SigMfPaths paths = SigMfPaths.Of(path);
        OutputFile.Check(paths.Meta, overwrite);
        OutputFile.Check(paths.Data, overwrite);
        return paths;
    }

    public void Write(ReadOnlySpan<float> interleaved, long droppedBefore, bool afterUnderflow = false)
    {
        if (afterUnderflow)
        {
            _underflows.Add(_samples);
            _hasUnsavedGap = true;
        }

        _failed = true;
        if (droppedBefore > 0 && _samples > 0)
        {
            _segments.Add(new CaptureSegment(_samples, droppedBefore));
            _hasUnsavedGap = true;
        }

        if (_hasUnsavedGap && Stopwatch.GetElapsedTime(_lastUpdate) > GapUpdateInterval)
        {
            OutputFile.WriteText(_metaPath, SigMfMetadata.ToJson(_info, _started, closed: false), overwrite: true);
            _hasUnsavedGap = false;
            _lastUpdate = Stopwatch.GetTimestamp();
        }

        OutputFile.Write(_data, MemoryMarshal.AsBytes(interleaved), _info.DataPath);
        _samples += interleaved.Length / _info.ValuesPerSample;
        _failed = false;
    }

    /// <summary>Marks the recording as whole. After a failed write it stays marked as cut short.</summary>
    public void Close(long? framesSent)
    {
        if (!_failed)
        {
            CaptureInfo whole = _info with { Samples = _samples, Link = _info.Link! with { FramesSent = framesSent } };
            OutputFile.WriteText(_metaPath, SigMfMetadata.ToJson(whole, _started, closed: true), overwrite: true);
        }
    }

    public void Dispose() => _data.Dispose();
}
