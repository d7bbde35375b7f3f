using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Optics.Fading;

/// <summary>Turbulence and pointing error. Immutable; each seed gives an independent realisation.</summary>
/// <param name="turbulence">Null for still air.</param>
/// <param name="pointing">Null for a steady beam.</param>
/// <param name="coherence">Null for a fresh fade every <paramref name="stepsPerIndependentFade"/> steps.</param>
/// <param name="stepsPerIndependentFade">How long an independent fade is held.</param>
[Experimental("FsoLinkInternal")]
public sealed class FadingModel(
    IntensityLaw? turbulence,
    PointingGeometry? pointing,
    CoherenceFilter? coherence,
    int stepsPerIndependentFade
)
{
    public bool IsSteady => turbulence is null && pointing is null;

    public double ScintillationIndex =>
        (1 + (turbulence?.ScintillationIndex ?? 0)) * (1 + (pointing?.ScintillationIndex ?? 0)) - 1;

    /// <summary>If there is one, it is played in place of all that would be drawn.</summary>
    public FadeTrace? Trace { get; init; }

    /// <summary>Between the Gaussian processes behind any two paths of one seed.</summary>
    public double PathCorrelation { get; init; }

    public IFading Create(ulong seed, int path = 0)
    {
        if (Trace is { } trace)
        {
            return trace.Play(seed, path);
        }

        return IsSteady
            ? new Steady()
            : new Realisation(turbulence, pointing, coherence, stepsPerIndependentFade, process => new GaussianProcess(
                coherence,
                VectorRandom.DeriveSeed(seed, (ulong)(8 * path + process))
            )
            {
                Shared =
                    PathCorrelation > 0
                        ? (
                            new GaussianProcess(coherence, VectorRandom.DeriveSeed(seed, (ulong)(4 + process))),
                            (float)PathCorrelation
                        )
                        : null,
            });
    }

    private sealed class Steady : IFading
    {
        public void Fill(Span<float> gains) => gains.Fill(1);
    }

    private sealed class Realisation(
        IntensityLaw? turbulence,
        PointingGeometry? pointing,
        CoherenceFilter? coherence,
        int heldSteps,
        Func<int, GaussianProcess> create
    ) : GridFading(coherence?.StepsPerGridPoint ?? heldSteps, interpolate: coherence is not null)
    {
        private readonly GaussianProcess _air = create(0);
        private readonly GaussianProcess _horizontal = create(1);
        private readonly GaussianProcess _vertical = create(2);
        private readonly float _decay = (float)(pointing?.DecayPerSquareMetre ?? 0);
        private readonly float _logMean = (float)(pointing?.LogMoment(1) ?? 0);

        protected override void Draw(Span<float> points)
        {
            if (turbulence is null)
            {
                points.Fill(1);
            }
            else
            {
                _air.Draw(points);
                turbulence.Map(points);
            }

            if (pointing is not null)
            {
                ApplyPointing(pointing, points);
            }
        }

        private void ApplyPointing(PointingGeometry geometry, Span<float> points)
        {
            Span<float> x = stackalloc float[PointsPerDraw];
            Span<float> y = stackalloc float[PointsPerDraw];
            _horizontal.Draw(x);
            _vertical.Draw(y);
            float jitter = (float)geometry.JitterMetres;
            float boresight = (float)geometry.BoresightMetres;
            for (int i = 0; i < x.Length; i++)
            {
                float across = boresight + jitter * x[i];
                float up = jitter * y[i];
                x[i] = -_decay * (across * across + up * up) - _logMean;
            }

            TensorPrimitives.Exp(x, x);
            TensorPrimitives.Multiply(points, x, points);
        }
    }
}
