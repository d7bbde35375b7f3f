using System.Runtime.InteropServices;
using FsoLink.Captures.Files;
using FsoLink.Captures.SigMF;

namespace FsoLink.Captures;

/// <summary>Writes a finished waveform in the format that its name asks for. Nothing appears until <see cref="Commit"/>.</summary>
internal sealed class WaveformWriter : IDisposable
{
    private readonly OutputFile _data;
    private readonly CaptureInfo _info;
    private readonly string? _metaPath;
    private readonly bool _overwrite;
    private long _samples;

    public WaveformWriter(string path, CaptureInfo content, bool overwrite)
    {
        (bool isComplex, int channels) = (content.Type.IsComplex, content.Channels);
        SampleType? rawType = CaptureFormats.RawTypeToWrite(path);
        if (rawType is not null && (rawType.IsComplex != isComplex || channels > 1))
        {
            throw new InvalidDataException($"{path}: this waveform has {channels} {(isComplex ? "complex" : "real")} channel(s), which that extension does not describe. Use .sigmf-meta.");
        }

        SigMfPaths? paths = rawType is null ? SigMfRecorder.Check(path, overwrite) : null;
        (_metaPath, _overwrite) = (paths?.Meta, overwrite);
        _info = content with { Format = paths is null ? CaptureFormats.Raw : SigMfReader.Format, DataPath = paths?.Data ?? path };
        _data = new OutputFile(_info.DataPath, overwrite);
    }

    public void Write(ReadOnlySpan<float> interleaved)
    {
        OutputFile.Write(_data.Stream, MemoryMarshal.AsBytes(interleaved), _info.DataPath);
        _samples += interleaved.Length / _info.ValuesPerSample;
    }

    public CaptureInfo Commit(LinkMetadata link)
    {
        CaptureInfo info = _info with { Samples = _samples, Link = link };
        if (_metaPath is not null)
        {
            OutputFile.WriteText(_metaPath, SigMfMetadata.ToJson(info, started: null, closed: true), _overwrite);
        }

        _data.Commit();
        return info;
    }

    public void Dispose() => _data.Dispose();
}
