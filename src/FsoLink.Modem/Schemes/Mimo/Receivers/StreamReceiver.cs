using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>Equalises one stream of a frame's body, with one filter for both lasers.</summary>
internal interface IStreamEqualizer
{
    EqualizerKind? Kind { get; }

    void Equalize(in FoundFrame frame, int stream, Span<float> body);
}

/// <summary>
/// Equalises each stream by itself, and follows its paths between the pilots. The lasers are left mixed, for the
/// detector to tell apart by maximum likelihood, so this is the best receiver while they share their timing.
/// </summary>
internal sealed class StreamReceiver : ISlotReceiver
{
    // A decision is wrong under once in a hundred if half the levels' spacing is this many sigma.
    private const float SureSigmas = 2.7f;

    private readonly SlotScheme _scheme;
    private readonly SlotFrame _frame;
    private readonly SampleLayout _layout;
    private readonly SlotSamples _samples;
    private readonly IStreamEqualizer _equalizer;
    private readonly PathTracker[] _paths;
    private readonly float[][] _slots;

    // With equal-gain combining, all streams are added into one.
    private readonly float[] _addedSlots;
    private readonly Vector4[] _addedSeries;

    public StreamReceiver(SlotScheme scheme, SampleLayout layout, SlotSamples samples, IStreamEqualizer equalizer)
    {
        _scheme = scheme;
        _frame = scheme.Frame;
        _layout = layout;
        _samples = samples;
        _equalizer = equalizer;
        _paths = [.. Enumerable.Range(0, layout.Planes).Select(_ => new PathTracker(_frame, scheme.Code.Lasers))];
        _slots = Array.ConvertAll(_paths, _ => new float[_frame.BodySlots + Lanes.Widest]);
        _addedSlots = new float[scheme.Reception.EqualGain ? _slots[0].Length : 0];
        _addedSeries = new Vector4[_frame.Runs + 1];
    }

    public EqualizerKind? Kind => _equalizer.Kind;

    /// <summary>For each stream.</summary>
    public ReadOnlySpan<PathTracker> Paths => _paths;

    public void Equalize(in FoundFrame frame)
    {
        for (int stream = 0; stream < _slots.Length; stream++)
        {
            _equalizer.Equalize(frame, stream, _slots[stream].AsSpan(0, _frame.BodySlots));
            _paths[stream].Estimate(_slots[stream], _samples.From(stream, 0));
        }

        if (_scheme.Reception.EqualGain)
        {
            AddApertures();
        }
    }

    public double BitsPerSlot()
    {
        Span<float> precisions = stackalloc float[_paths.Length];
        for (int stream = 0; stream < _paths.Length; stream++)
        {
            float noise = NoiseOnData(stream);
            precisions[stream] = _paths[stream].NoiseVariance > 0 ? _scheme.DriveVariance / noise : 0;
        }

        double bits = 0;
        for (int group = 0; group <= _frame.Runs; group++)
        {
            // The determinant of I + H'H, for drives and noise of unit variance.
            double first = 1;
            double second = 1;
            double cross = 0;
            for (int stream = 0; stream < _paths.Length; stream++)
            {
                Vector4 path = _paths[stream].Series[group];
                first += precisions[stream] * path.Y * path.Y;
                second += precisions[stream] * path.Z * path.Z;
                cross += precisions[stream] * path.Y * path.Z;
            }

            bits += Math.Log2(Math.Max(1, first * second - cross * cross)) / 2;
        }

        return bits / (_frame.Runs + 1);
    }

    /// <summary>Whether every stream's slots are clear enough to be decided one by one.</summary>
    public bool HasSureDecisions(int levels)
    {
        for (int stream = 0; stream < _paths.Length; stream++)
        {
            float halfSpacing = Math.Abs(_paths[stream].MeanGain(0)) / (levels - 1);
            if (!(halfSpacing > SureSigmas * MathF.Sqrt(NoiseOnData(stream))))
            {
                return false;
            }
        }

        return true;
    }

    public void Observe(int run, ObservationBuilder observation)
    {
        if (_scheme.Reception.EqualGain)
        {
            observation.Add(run, _addedSlots, _addedSeries, scale: 1);
            return;
        }

        for (int stream = 0; stream < _paths.Length; stream++)
        {
            PathTracker path = _paths[stream];
            if (path.NoiseScale > 0)
            {
                observation.Add(run, _slots[stream], path.Series, path.NoiseScale);
            }
        }
    }

    /// <summary>
    /// The pilots are one short pattern of two levels. Interference that they hide shows on the training, and
    /// compression on the data.
    /// </summary>
    public float NoiseOnData(int stream)
    {
        float onPilots = _paths[stream].NoiseVariance;
        float hidden = _scheme.DriveVariance * Math.Max(0, TrainingResidual(_slots[stream]) - onPilots);
        return Math.Max(onPilots + hidden, DecisionError(stream));
    }

    private static float TrainingResidual(ReadOnlySpan<float> slots)
    {
        Span<float> residual = stackalloc float[SlotFrame.TrainingSlots];
        Span<float> parts = stackalloc float[TrainingBasis.Axes];
        slots[..residual.Length].CopyTo(residual);
        TrainingBasis.Project(residual, parts);
        return TensorPrimitives.SumOfSquares(residual) / (residual.Length - parts.Length);
    }

    /// <summary>The data's mean squared distance from the nearest level. Zero for a code without such levels.</summary>
    public float DecisionError(int stream)
    {
        if (_scheme.Code.Levels is not (> 2 and var levels))
        {
            return 0;
        }

        float squares = 0;
        for (int run = 0; run < _frame.Runs; run++)
        {
            ReadOnlySpan<Vector4> series = _paths[stream].Series;
            (float share, float sharePerSlot) = _frame.SharesOf(run);
            foreach (float slot in _slots[stream].AsSpan(_frame.RunStart(run), _frame.RunLength(run)))
            {
                Vector4 path = Vector4.Lerp(series[run], series[run + 1], share);
                share += sharePerSlot;
                float error = slot - path.X - path.Y * PamLevels.Nearest((slot - path.X) / path.Y, levels);
                squares += float.IsFinite(error) ? error * error : 0;
            }
        }

        return squares / _frame.DataSlots;
    }

    // Each aperture is turned to a positive gain and scaled to the same noise. The sum has a noise of one.
    private void AddApertures()
    {
        Array.Clear(_addedSlots);
        Array.Clear(_addedSeries);
        int parts = _layout.PlanesPerChannel;
        for (int stream = 0; stream < _paths.Length; stream++)
        {
            float power = 0;
            foreach (PathTracker part in _paths.AsSpan(stream / parts * parts, parts))
            {
                power += MathF.Pow(part.MeanGain(0) + part.MeanGain(1), 2) * part.NoiseVariance;
            }

            PathTracker path = _paths[stream];
            float weight = (path.MeanGain(0) + path.MeanGain(1)) / MathF.Sqrt(power * _layout.Channels);
            if (!float.IsFinite(weight))
            {
                continue;
            }

            TensorPrimitives.MultiplyAdd(_slots[stream], weight, _addedSlots, _addedSlots);
            for (int group = 0; group < _addedSeries.Length; group++)
            {
                _addedSeries[group] += path.Series[group] * weight;
            }
        }
    }
}
