using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Optics;

/// <summary>A photon-counting detector. Times are in samples.</summary>
/// <param name="PhotonsPerIntensity">Detected in one sample at an intensity of one.</param>
/// <param name="BackgroundPhotons">Detected in one sample with no signal, dark counts included.</param>
/// <param name="DeadSamples">After a count, so long is blind. Photons in that time do not prolong it.</param>
/// <param name="JitterSamples">The standard deviation of a count's time.</param>
[Experimental("FsoLinkInternal")]
public sealed record PhotonCounterModel(
    double PhotonsPerIntensity,
    double BackgroundPhotons,
    double DeadSamples,
    double JitterSamples
)
{
    /// <summary>Jitter is cut off at five deviations, and every count is this late, so that none is early.</summary>
    public int LatencySamples => (int)Math.Ceiling(5 * JitterSamples);
}

/// <summary>
/// Draws each photon's arrival from a Poisson process whose rate follows the light. A seed gives the same counts
/// however the light is cut into blocks.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class PhotonCounter(PhotonCounterModel model, ulong seed)
{
    private readonly Draws _waits = new(VectorRandom.DeriveSeed(seed, 0), areExponential: true);
    private readonly Draws _jitters = new(VectorRandom.DeriveSeed(seed, 1), areExponential: false);

    // Counts for the samples to come, as a ring whose length is a power of two.
    private readonly float[] _pending = new float[
        BitOperations.RoundUpToPowerOf2((uint)(2 * model.LatencySamples + 2))
    ];

    private long _sample;

    // The light, in mean photons, that must still fall before the next arrives. Negative before the first draw.
    private double _wait = -1;
    private double _awakeSample;

    /// <summary>Replaces each intensity with the photons that were counted in its sample.</summary>
    public void Detect(Span<float> light)
    {
        double wait = _wait < 0 ? _waits.Next() : _wait;
        (double signal, double background, _, _) = model;
        float[] pending = _pending;
        long sample = _sample;
        foreach (ref float value in light)
        {
            double photons = (value > 0 ? value * signal : 0) + background;
            for (; wait < photons; wait += _waits.Next())
            {
                Arrive(sample, wait / photons);
            }

            wait -= photons;
            ref float count = ref pending[sample++ & pending.Length - 1];
            value = count;
            count = 0;
        }

        _wait = wait;
        _sample = sample;
    }

    private void Arrive(long sample, double fraction)
    {
        if (sample + fraction < _awakeSample)
        {
            return;
        }

        _awakeSample = sample + fraction + model.DeadSamples;
        if (model.JitterSamples > 0)
        {
            int latency = model.LatencySamples;
            sample += (int)Math.Clamp(latency + fraction + model.JitterSamples * _jitters.Next(), 0, 2 * latency + 1);
        }

        _pending[sample & _pending.Length - 1]++;
    }

    private sealed class Draws(ulong seed, bool areExponential)
    {
        private const int PoolSize = 512;

        private readonly VectorRandom _random = new(seed);
        private readonly float[] _pool = new float[2 * PoolSize];
        private int _used = PoolSize;

        public float Next()
        {
            if (_used == PoolSize)
            {
                Refill();
            }

            return _pool[_used++];
        }

        // Half the sum of two squared normal values is exponential.
        private void Refill()
        {
            _random.FillGaussian(_pool.AsSpan(0, areExponential ? 2 * PoolSize : PoolSize));
            Span<Vector<float>> halves = Lanes.Of(_pool);
            for (int i = 0, half = halves.Length / 2; areExponential && i < half; i++)
            {
                halves[i] = (halves[i] * halves[i] + halves[half + i] * halves[half + i]) * 0.5f;
            }

            _used = 0;
        }
    }
}
