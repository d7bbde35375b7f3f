using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Replaces each impulse by the mean level around it, which favours no symbol, and marks it as an erasure. It gives
/// out whole hops.
/// </summary>
internal sealed class Blanker(SampleLayout layout, OwnSignal own, InterferenceLog log, ICleanSink sink)
{
    private const int Hop = ImpulseSearch.HopSamples;
    private const int Behind = ImpulseSearch.SurroundingSamples;
    private const int Ahead = ImpulseSearch.LongestImpulse + ImpulseSearch.SurroundingSamples;

    // The limits are measured this often, and whenever a hop passes them.
    private const int SamplesPerMeasurement = 8 * Hop;

    private readonly (float Low, float High)[] _limits = new (float, float)[layout.Planes];
    private readonly SampleBlock _held = new(layout, Behind + Hop + Ahead);
    private readonly SampleBlock _output = new(layout, Hop);

    // The held samples before this one have gone out.
    private int _start;
    private long _samplesOut;

    // The impulses that were found in this hop, so that another channel's copy is not counted again.
    private readonly List<Range> _found = new(Hop);

    public void Push(SampleBlock block, int first, int count)
    {
        for (int done = 0; done < count; )
        {
            int room = _start + Hop + Ahead - _held.Length;
            int taken = Math.Min(count - done, room);
            _held.Append(block, first + done, taken);
            done += taken;
            if (taken == room)
            {
                PassHop();
            }
        }
    }

    public void Flush()
    {
        while (_held.Length > _start)
        {
            PassHop();
        }

        _held.Length = 0;
        _start = 0;
    }

    private void PassHop()
    {
        int end = Math.Min(_start + Hop, _held.Length);
        _found.Clear();
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            if (IsWithinLastLimits(plane, end))
            {
                continue;
            }

            var search = new ImpulseSearch(_held.Plane(plane)[.._held.Length], _start..end, own.ImpulseThreshold);
            _limits[plane] = search.Limits;
            int from = _start;
            while (search.MayHaveImpulse && search.TryFind(ref from, end, out Range impulse))
            {
                Blank(plane / layout.PlanesPerChannel, impulse);
            }
        }

        _output.Length = 0;
        _output.Append(_held, _start, end - _start);
        _samplesOut += _output.Length;
        _start = Math.Min(end, Behind);
        _held.Discard(end - _start);
        sink.OnSamples(_output);
    }

    private bool IsWithinLastLimits(int plane, int end)
    {
        if (end - _start < Hop || _samplesOut % SamplesPerMeasurement < Hop)
        {
            return false;
        }

        (float low, float high) = ImpulseSearch.Extremes(_held.Plane(plane)[_start..end]);
        return low > _limits[plane].Low && high < _limits[plane].High;
    }

    private void Blank(int channel, Range impulse)
    {
        (int first, int count) = impulse.GetOffsetAndLength(_held.Length);
        for (int part = 0; part < layout.PlanesPerChannel; part++)
        {
            Span<float> samples = _held.Plane(channel * layout.PlanesPerChannel + part)[.._held.Length];
            Span<float> before = samples[Math.Max(first - Behind, 0)..first];
            Span<float> after = samples[(first + count)..Math.Min(first + count + Behind, samples.Length)];
            float sum = TensorPrimitives.Sum<float>(before) + TensorPrimitives.Sum<float>(after);
            samples[impulse].Fill(sum / Math.Max(1, before.Length + after.Length));
        }

        foreach (Range known in _found)
        {
            if (known.Start.Value < first + count && first < known.End.Value)
            {
                return;
            }
        }

        _found.Add(impulse);
        log.NoteImpulse(count);
        sink.OnErasure(_samplesOut + first - _start, count);
    }
}
