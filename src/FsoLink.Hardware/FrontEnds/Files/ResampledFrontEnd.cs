using FsoLink.Dsp;
using FsoLink.Dsp.Filters;

namespace FsoLink.Hardware.FrontEnds.Files;

/// <summary>
/// Brings a file to the link's sample rate. A real trace of a subcarrier is first mixed down to I and Q.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class ResampledFrontEnd : IFrontEnd
{
    private const int RunSamples = 512;

    private readonly IFrontEnd _inner;
    private readonly double _step;
    private readonly double _subcarrier;
    private readonly SampleBlock _input;
    private readonly SampleBlock _mixed;
    private readonly RateConverter[] _converters;
    private readonly Mixer _mixer = new(RunSamples);
    private double _turns;
    private bool _holdsInput;
    private bool _ended;

    /// <param name="inner">The file. It is disposed of with this.</param>
    /// <param name="step">Its samples for each of the link's.</param>
    /// <param name="subcarrierCyclesPerSample">0 for none.</param>
    public ResampledFrontEnd(IFrontEnd inner, double step, double subcarrierCyclesPerSample)
    {
        _inner = inner;
        _step = step;
        _subcarrier = subcarrierCyclesPerSample;
        Layout = inner.Layout with { IsComplex = inner.Layout.IsComplex || subcarrierCyclesPerSample > 0 };
        _input = new SampleBlock(inner.Layout, inner.BlockCapacity);
        _mixed = _subcarrier > 0 ? new SampleBlock(Layout, inner.BlockCapacity + RunSamples) : _input;
        _converters = [.. Enumerable.Range(0, Layout.Planes).Select(_ => new RateConverter(step, inner.BlockCapacity))];
        _mixer.Tune(-2 * Math.PI * _subcarrier);
    }

    public SampleLayout Layout { get; }

    public int BlockCapacity => Lanes.Pad((int)((_inner.BlockCapacity + 64) / _step) + 64);

    public bool IsRealTime => false;

    public bool IsLive => _inner.IsLive;

    public bool Read(SampleBlock block)
    {
        if (_ended)
        {
            return false;
        }

        // What the filters hold goes out before a gap, and at the end.
        _ended = !_holdsInput && !_inner.Read(_input);
        _holdsInput = !_ended && !_holdsInput && _input.DroppedBefore > 0;
        int count = _ended || _holdsInput ? 0 : _input.Length;
        block.DroppedBefore = _ended || _holdsInput ? 0 : (long)Math.Ceiling(_input.DroppedBefore / _step);
        MixDown(_subcarrier > 0 ? count : 0);
        for (int plane = 0; plane < _converters.Length; plane++)
        {
            block.Length = _converters[plane].Process(_mixed.Plane(plane)[..count], block.Plane(plane));
        }

        return true;
    }

    public void Dispose() => _inner.Dispose();

    private void MixDown(int count)
    {
        for (int channel = 0; count > 0 && channel < Layout.Channels; channel++)
        {
            Span<float> real = _mixed.Plane(2 * channel);
            Span<float> imaginary = _mixed.Plane(2 * channel + 1);
            _input.Plane(channel)[..count].CopyTo(real);
            imaginary.Clear();
            for (int start = 0; start < count; start += RunSamples)
            {
                _mixer.Turn(real[start..], imaginary[start..], -2 * Math.PI * ((_turns + start * _subcarrier) % 1));
            }
        }

        _turns = (_turns + count * _subcarrier) % 1;
    }
}
