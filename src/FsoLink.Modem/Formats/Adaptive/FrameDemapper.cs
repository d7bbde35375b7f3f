using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Makes soft values of the runs that have been read, and measures the noise on each header that decodes.
/// </summary>
internal sealed class FrameDemapper(RunReader reader, SignalStatus status)
{
    private const int RunSymbols = AdaptiveFrame.RunSymbols;
    private const float NoiseMemory = 0.7f;

    // Under this SNR, summed over the copies, no header decodes.
    private const float LeastHeaderSnr = 1;

    // An idle link has thousands of headers a second, and the equaliser needs few.
    private const int FramesPerTraining = 16;

    private readonly AdaptiveHeaderCodec _codec = new();
    private readonly LevelTracker _headerLevels = new(AdaptiveFrame.MostHeaderRuns);
    private readonly LevelTracker _bodyLevels = new(AdaptiveFrame.MostBodyRuns);
    private readonly float[] _headerValues = new float[AdaptiveFrame.MostHeaderRuns * RunSymbols];
    private readonly float[] _predicted = new float[RunSymbols];
    private readonly float[] _errors = new float[RunSymbols];
    private readonly float[] _planes = new float[AdaptiveFrame.MostBitsPerSymbol * AdaptiveFrame.MostBodySymbols];
    private readonly float[] _softValues = new float[FrameSummary.MostSoftValues];
    private int _trackedHeaderRuns;
    private int _framesSinceSearch;

    /// <summary>Of one equalised symbol.</summary>
    public float NoiseVariance { get; private set; }

    /// <summary>The frame whose preamble has been read was found by a search, so the noise may have changed.</summary>
    public void Restart()
    {
        NoiseVariance = Floored(reader.PreambleFit.Residual);
        _framesSinceSearch = 0;
    }

    public HeaderResult DecodeHeader(int copies, out AdaptiveHeader header)
    {
        ReadOnlySpan<float> frame = TrackHeader(copies * AdaptiveFrame.RunsPerHeaderCopy);
        float energy = 0;
        for (int run = 0; run < _trackedHeaderRuns; run++)
        {
            RunLine line = _headerLevels[run];
            energy += line.Gain * line.Gain / AdaptiveFrame.RunsPerHeaderCopy;
            GrayPam.Demap(
                LevelTracker.Run(frame, run),
                line,
                1,
                NoiseVariance,
                _headerValues.AsSpan(run * RunSymbols),
                0
            );
        }

        header = default;
        return energy > LeastHeaderSnr * NoiseVariance
            ? _codec.Decode(_headerValues.AsSpan(0, _trackedHeaderRuns * RunSymbols), out header)
            : HeaderResult.Unreadable;
    }

    /// <summary>All of the frame has been read. The soft values are valid until the next call.</summary>
    public ReadOnlySpan<float> Demap(in AdaptiveHeader header)
    {
        AdaptiveMode mode = header.Mode;
        int bodyRuns = mode.BodyRuns(header.Segments.Count);
        ReadOnlySpan<float> frame =
            _trackedHeaderRuns == mode.HeaderRuns ? reader.Equalize() : TrackHeader(mode.HeaderRuns);
        LearnFromHeader(header, frame);
        Vector3 information = InformationIn(_headerLevels, mode.HeaderRuns);
        if (bodyRuns > 0)
        {
            DemapBody(mode, bodyRuns, frame);
            Deinterleave(header, bodyRuns);
            information = InformationIn(_bodyLevels, bodyRuns);
            if (status.OnSymbols is { } tap)
            {
                ShowSymbols(tap, header, bodyRuns, frame);
            }
        }

        if (status.Scope is { WantsPoints: true } scope)
        {
            reader.DrawEye(scope, bodyRuns > 0 ? mode.HeaderRuns : 0, (bodyRuns > 0 ? _bodyLevels : _headerLevels)[0]);
        }

        new FrameSummary(header, information).WriteTo(_softValues);
        return _softValues.AsSpan(0, FrameSummary.SoftValues + header.Segments.Count * mode.SegmentBits);
    }

    private static float Floored(double variance) => (float)Math.Max(variance, 1e-30);

    private ReadOnlySpan<float> TrackHeader(int runs)
    {
        ReadOnlySpan<float> frame = reader.Equalize();
        _headerLevels.Track(frame, firstRun: 0, runs, bitsPerSymbol: 1, NoiseVariance);
        _trackedHeaderRuns = runs;
        return frame;
    }

    private void LearnFromHeader(in AdaptiveHeader header, ReadOnlySpan<float> frame)
    {
        int runs = header.Mode.HeaderRuns;
        bool trains = header.Segments.Count > 0 || _framesSinceSearch % FramesPerTraining == 0;
        double noiseVariance = 0;
        double amplitude = 0;
        AdaptiveHeaderCodec.Modulate(header, _headerValues);
        for (int run = 0; run < runs; run++)
        {
            ReadOnlySpan<float> known = _headerValues.AsSpan(run * RunSymbols, RunSymbols);
            RunLine line = _headerLevels[run];
            line.Predict(known, _predicted);
            TensorPrimitives.Subtract(LevelTracker.Run(frame, run), _predicted, _errors);
            Moments misfit = Moments.Of(known, _errors);

            // The fit has taken up two of the run's degrees of freedom.
            noiseVariance += misfit.Residual * RunSymbols / (RunSymbols - 2) / runs;
            amplitude += (line.Gain + line.Polarity * misfit.Slope) / runs;
            if (trains && run < 2 * AdaptiveFrame.RunsPerHeaderCopy)
            {
                reader.Equalizer.Learn(reader.EqualizerInput(AdaptiveFrame.SymbolsWith(run)), _predicted);
            }
        }

        status.Equalizer = reader.Equalizer.IsActive ? EqualizerKind.Linear : EqualizerKind.None;
        if (trains)
        {
            reader.Equalizer.Update();
        }

        NoiseVariance = Floored(double.Lerp(noiseVariance, NoiseVariance, _framesSinceSearch++ == 0 ? 0 : NoiseMemory));
        status.AddFrame(amplitude, noiseVariance);
        status.Scope?.OnFrame?.Invoke(reader.Clock.Position.Whole, amplitude, noiseVariance);
        status.Scope?.OnSyncHeader?.Invoke(Math.Abs(reader.PreambleFit.Slope));
    }

    private Vector3 InformationIn(LevelTracker levels, int runs)
    {
        Vector3 sum = default;
        for (int run = 0; run < runs; run++)
        {
            float gain = levels[run].Gain;
            sum += PamInformation.At(gain * gain / NoiseVariance);
        }

        return sum / runs;
    }

    private void DemapBody(AdaptiveMode mode, int runs, ReadOnlySpan<float> frame)
    {
        _bodyLevels.Track(frame, mode.HeaderRuns, runs, mode.BitsPerSymbol, NoiseVariance);
        for (int run = 0; run < runs; run++)
        {
            GrayPam.Demap(
                LevelTracker.Run(frame, mode.HeaderRuns + run),
                _bodyLevels[run],
                mode.BitsPerSymbol,
                NoiseVariance,
                _planes.AsSpan(run * RunSymbols),
                planeStride: runs * RunSymbols
            );
        }
    }

    // The planes have been read, so their room is free.
    private void ShowSymbols(SymbolTap tap, in AdaptiveHeader header, int runs, ReadOnlySpan<float> frame)
    {
        double gain = 0;
        for (int run = 0; run < runs; run++)
        {
            _bodyLevels[run]
                .Normalize(LevelTracker.Run(frame, header.Mode.HeaderRuns + run), _planes.AsSpan(run * RunSymbols));
            gain += _bodyLevels[run].Gain / runs;
        }

        tap(header.Number, 10 * Math.Log10(gain * gain / NoiseVariance), _planes.AsSpan(0, runs * RunSymbols));
    }

    private void Deinterleave(in AdaptiveHeader header, int runs)
    {
        const int Chunk = BodyOrder.ChunkSymbols;
        AdaptiveMode mode = header.Mode;
        int segmentSymbols = mode.SegmentSymbols;
        var order = new BodyOrder(runs);
        int firstPlace = 0;
        for (int index = 0; index < header.Segments.Count; index++)
        {
            Span<float> llrs = _softValues.AsSpan(FrameSummary.SoftValues + index * mode.SegmentBits, mode.SegmentBits);
            int place = firstPlace;
            for (int plane = 0; plane < mode.BitsPerSymbol; plane++)
            {
                ReadOnlySpan<float> source = _planes.AsSpan(plane * runs * RunSymbols);
                Span<float> target = llrs[(plane * segmentSymbols)..];
                place = firstPlace;
                for (int start = 0; start < segmentSymbols; start += Chunk)
                {
                    source.Slice(place * Chunk, Chunk).CopyTo(target.Slice(start, Chunk));
                    place = order.After(place);
                }
            }

            firstPlace = place;
            BodyOrder.Whitening.Remove(llrs, BodyOrder.FirstWhiteningBit(header.Number, index));
        }
    }
}
