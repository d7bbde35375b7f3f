using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Optics;
using FsoLink.Optics.Fading;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>
/// Turbulence on a bench that has none: fades the modulation before the DAC, and adds noise after the ADC. The drive
/// only ever shrinks, so the laser's limits hold.
/// </summary>
/// <param name="inner">The real front end. It is not disposed of here.</param>
/// <param name="fading">Gains with a mean of one.</param>
/// <param name="headroom">The gain that gets the whole drive. Higher ones are cut to it.</param>
/// <param name="noiseVariance">Per real sample, in ADC full scales squared.</param>
/// <param name="seed">Of the noise and the fades.</param>
[Experimental("FsoLinkInternal")]
public sealed class EmulatedAir(IFrontEnd inner, FadingModel fading, float headroom, double noiseVariance, ulong seed)
    : IFrontEnd,
        IDrive
{
    private readonly Photodiode _noise = new(noiseVariance, shotFraction: 0, seed);
    private IDrive? _drive;
    private IFading[] _paths = [];
    private float[] _gains = [];

    public SampleLayout Layout => inner.Layout;

    public int BlockCapacity => inner.BlockCapacity;

    public bool IsRealTime => inner.IsRealTime;

    public void Start(IDrive drive, CancellationToken cancellation)
    {
        _drive = drive;
        inner.Start(this, cancellation);
    }

    public SampleBlock? Next()
    {
        SampleBlock? block = _drive?.Next();
        if (block is not null && _paths.Length == 0)
        {
            _paths =
            [
                .. Enumerable
                    .Range(0, block.Layout.Channels)
                    .Select(laser => fading.Create(VectorRandom.DeriveSeed(seed, 0), laser)),
            ];
            _gains = new float[block.Capacity];
        }

        for (int laser = 0; block is not null && laser < _paths.Length; laser++)
        {
            Span<float> gains = _gains.AsSpan(0, block.Length);
            _paths[laser].Fill(gains);
            TensorPrimitives.Multiply(gains, 1 / headroom, gains);
            TensorPrimitives.Min(gains, 1, gains);
            for (int part = 0; part < block.Layout.PlanesPerChannel; part++)
            {
                Span<float> values = block.Plane(laser * block.Layout.PlanesPerChannel + part)[..block.Length];
                TensorPrimitives.Multiply(values, gains, values);
            }
        }

        return block;
    }

    public bool Read(SampleBlock block)
    {
        bool more = inner.Read(block);
        for (int plane = 0; more && plane < Layout.Planes; plane++)
        {
            _noise.Detect(block.Plane(plane), block.Length);
        }

        return more;
    }

    public void Dispose() { }
}
