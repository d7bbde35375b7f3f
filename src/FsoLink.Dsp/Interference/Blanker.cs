using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Replaces each impulse by the mean level around it, which favours no symbol, and marks it as an erasure. It gives
/// out whole hops. A quiet one goes out as soon as it is whole, and is copied only if it comes in pieces.
/// </summary>
internal sealed class Blanker(SampleLayout layout, OwnSignal own, InterferenceLog log, ICleanSink sink)
{
    private const int Hop = ImpulseSearch.HopSamples;
    private const int Behind = ImpulseSearch.SurroundingSamples;
    private const int Ahead = ImpulseSearch.LongestImpulse + ImpulseSearch.SurroundingSamples;

    // The limits are measured this often, and whenever a hop passes them.
    private const int SamplesPerMeasurement = 8 * Hop;

    private readonly (float Low, float High)[] _limits = new (float, float)[layout.Planes];
    private readonly SampleBlock _output = new(layout, Hop);
    private SampleBlock _held = new(layout, Behind + Hop + Ahead);
    private SampleBlock _spare = new(layout, Behind + Hop + Ahead);

    // The held samples before this one have gone out.
    private int _start;
    private long _samplesOut;

    // The held hop may have an impulse, which can be judged only with the samples after it.
    private bool _looksAhead;

    // The impulses that were found in this hop, so that another channel's copy is not counted again.
    private readonly List<Range> _found = new(Hop);

    public void Push(SampleBlock block, int first, int count, ReadOnlySpan<(float Low, float High)> bounds = default)
    {
        for (int end = first + count; first < end; )
        {
            if (_held.Length == _start && end - first >= Hop && IsQuiet(block, first, bounds))
            {
                _held.Length = 0;
                _held.Append(block, first + Hop - Behind, Behind);
                _start = Behind;
                GiveOut(block, first, Hop);
                first += Hop;
                continue;
            }

            int room = _start + Hop + (_looksAhead ? Ahead : 0) - _held.Length;
            int taken = Math.Min(end - first, room);
            _held.Append(block, first, taken);
            first += taken;
            if (taken < room)
            {
                return;
            }

            if (_looksAhead)
            {
                BlankHeldHop();
            }
            else if (!IsQuiet(_held, _start, bounds: []))
            {
                _looksAhead = true;
                continue;
            }

            PassHeldHop();
        }
    }

    public void Flush()
    {
        while (_held.Length > _start)
        {
            BlankHeldHop();
            PassHeldHop();
        }

        _held.Length = 0;
        _start = 0;
    }

    // Asking twice about one hop gives the same answer, with the block's bounds or without.
    private bool IsQuiet(SampleBlock block, int first, ReadOnlySpan<(float Low, float High)> bounds)
    {
        bool isMeasured = _samplesOut % SamplesPerMeasurement < Hop;
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            ReadOnlySpan<float> hop = block.Plane(plane).Slice(first, Hop);
            bool isBlockWithin = !bounds.IsEmpty && IsWithin(bounds[plane], _limits[plane]);
            if (isMeasured || !(isBlockWithin || IsWithin(ImpulseSearch.Extremes(hop), _limits[plane])))
            {
                var search = new ImpulseSearch(hop, .., own.ImpulseThreshold);
                if (search.MayHaveImpulse)
                {
                    return false;
                }

                _limits[plane] = search.Limits;
            }
        }

        return true;
    }

    private static bool IsWithin((float Low, float High) range, (float Low, float High) limits) =>
        range.Low > limits.Low && range.High < limits.High;

    private void BlankHeldHop()
    {
        int end = Math.Min(_start + Hop, _held.Length);
        _found.Clear();
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            var search = new ImpulseSearch(_held.Plane(plane)[.._held.Length], _start..end, own.ImpulseThreshold);
            _limits[plane] = search.Limits;
            int from = _start;
            while (search.MayHaveImpulse && search.TryFind(ref from, end, out Range impulse))
            {
                Blank(plane / layout.PlanesPerChannel, impulse);
            }
        }
    }

    // The sink may overwrite what it is given, so what is still needed moves to the spare block first.
    private void PassHeldHop()
    {
        int first = _start;
        int end = Math.Min(first + Hop, _held.Length);
        _start = Math.Min(end, Behind);
        _spare.Length = 0;
        _spare.Append(_held, end - _start, _held.Length - end + _start);
        (_held, _spare) = (_spare, _held);
        _looksAhead = false;
        GiveOut(_spare, first, end - first);
    }

    private void GiveOut(SampleBlock block, int first, int count)
    {
        _output.View(block, first, count);
        _samplesOut += count;
        sink.OnSamples(_output);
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
