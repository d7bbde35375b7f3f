using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using FsoLink.Captures.Arrays;
using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.SigMF;
using FsoLink.Captures.Text;

namespace FsoLink.Captures.Writing;

/// <summary>Writes a finished waveform. Nothing appears until <see cref="Commit"/>.</summary>
[Experimental("FsoLinkInternal")]
public sealed class WaveformWriter : IWaveformWriter
{
    private readonly WaveformTarget _target;
    private readonly CaptureInfo _info;
    private readonly OutputFile _data;
    private readonly string? _metaPath;
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
    private readonly SampleEncoder _encoder;

    // A MAT file has all imaginary parts after all real ones, so they wait in a file that is never committed.
    private readonly OutputFile? _imaginary;
    private long _samples;

    /// <param name="target">The file.</param>
    /// <param name="content">Its channels, rate and link.</param>
    /// <param name="peak">The values to come lie within this of zero.</param>
    public WaveformWriter(WaveformTarget target, CaptureInfo content, double peak)
    {
        _target = target;
        _info = target.Describe(content);
        SigMfPaths? paths = target.Check();
        _metaPath = paths?.Meta;
        _info = _info with { DataPath = paths?.Data ?? target.Path };
        _encoder = new SampleEncoder(_info.Type, target.Range, peak);
        _data = new OutputFile(_info.DataPath, target.Overwrite);
        _imaginary = _info is { Format: MatFile.Format, Type.IsComplex: true }
            ? new OutputFile(_info.DataPath, target.Overwrite)
            : null;
        Put(
            _data,
            _info.Format == TextCapture.Format && !target.IsBare
                ? Encoding.ASCII.GetBytes(Titles())
                : Containers.Header(_info)
        );
    }

    public void Write(ReadOnlySpan<float> interleaved)
    {
        ReadOnlySpan<float> values = interleaved;
        if (_imaginary is not null)
        {
            float[] pairs = interleaved.ToArray();
            Put(_imaginary, _encoder.Encode([.. pairs.Where((_, index) => index % 2 == 1)]));
            values = pairs.Where((_, index) => index % 2 == 0).ToArray();
        }

        ReadOnlySpan<byte> bytes = _info.Format == TextCapture.Format ? Rows(values) : _encoder.Encode(values);
        _hash.AppendData(_metaPath is null ? [] : bytes);
        Put(_data, bytes);
        _samples += interleaved.Length / _info.ValuesPerSample;
    }

    public CaptureInfo Commit(LinkMetadata? link)
    {
        CaptureInfo info = _info with { Samples = _samples, Link = link };
        Pad();
        if (_imaginary is not null)
        {
            Put(_data, Containers.MatTag(info));
            _imaginary.AppendTo(_data);
            Pad();
        }

        _data.Stream.Position = 0;
        Put(_data, Containers.Header(info));
        if (_metaPath is not null)
        {
            OutputFile.WriteText(
                _metaPath,
                SigMfMetadata.ToJson(
                    info,
                    started: null,
                    closed: true,
                    Convert.ToHexStringLower(_hash.GetHashAndReset())
                ),
                _target.Overwrite
            );
        }

        _data.Commit();
        return info;
    }

    public void Dispose()
    {
        _data.Dispose();
        _imaginary?.Dispose();
        _hash.Dispose();
    }

    private void Put(OutputFile file, ReadOnlySpan<byte> bytes) => OutputFile.Write(file.Stream, bytes, _info.DataPath);

    private void Pad() =>
        Put(
            _data,
            new byte[
                -_data.Stream.Position
                    & _info.Format switch
                    {
                        MatFile.Format => 7,
                        WavFile.Format => 1,
                        _ => 0,
                    }
            ]
        );

    private string Titles() =>
        "Time (s)"
        + string.Concat(
            Enumerable
                .Range(1, _info.Channels)
                .Select(channel => _info.Type.IsComplex ? $",I{channel},Q{channel}" : $",CH{channel}")
        )
        + "\n";

    private byte[] Rows(ReadOnlySpan<float> values)
    {
        var text = new StringBuilder();
        for (int index = 0, width = _info.ValuesPerSample; index < values.Length; index++)
        {
            if (index % width == 0 && !_target.IsBare)
            {
                text.Append(CultureInfo.InvariantCulture, $"{(_samples + index / width) / _info.SampleRate:g12},");
            }

            double value = _encoder.Scale(values[index]);
            text.Append(
                    _info.Type.IsInteger
                        ? value.ToString(CultureInfo.InvariantCulture)
                        : ((float)value).ToString(CultureInfo.InvariantCulture)
                )
                .Append(index % width == width - 1 ? '\n' : ',');
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }
}
