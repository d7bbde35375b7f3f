using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Adds branches that are timed for one laser, with weights that reject the other (interference rejection combining).
/// The weights are a least-squares fit to the pilots nearby, so they follow fades. The window is the one that best
/// predicts each group of pilots from the others, and that prediction's error is the noise.
/// </summary>
internal sealed class PilotCombiner
{
    // Keeps a dark branch's weight finite, as a share of the branches' power.
    private const double Loading = 1e-6;

    // A group alone has too few slots to give the noise.
    private const float LeastNoiseDecay = 0.35f;

    // How much less each further group counts.
    private static readonly float[] Decays = [0.15f, 0.45f, 0.8f, 0.98f];

    private readonly SlotFrame _frame;
    private readonly int _laser;
    private readonly int _branches;
    private readonly int _groups;
    private readonly float _driveVariance;

    // One group's known slots, less their mean.
    private readonly float[] _known;
    private readonly float _knownMean;
    private readonly float _knownEnergy;
    private readonly float[] _centred;
    private readonly PilotOverlap _overlap;

    // For each group, the lower triangle of the branches' products, then their products with the known slots, then the
    // known slots' energy. They are kept in fours, each a series over the groups.
    private readonly Vector4[][] _products;
    private readonly Vector4[][] _windowed;
    private readonly float[] _means;
    private readonly float[] _weights;
    private readonly double[] _own;
    private readonly double[] _nearby;
    private readonly double[] _matrix;
    private readonly double[] _solution;

    // For each group: one, the error's variance, and the squared gain.
    private readonly Vector4[] _errors;
    private readonly Vector4[] _windowedErrors;

    // For each group: the level as X, and the gain as Y or Z.
    private readonly Vector4[] _series;
    private readonly FadeTracker _levels;
    private readonly Vector4[] _levelSeries;
    private readonly float[] _combined;

    public PilotCombiner(SlotScheme scheme, int laser, int branches)
    {
        _frame = scheme.Frame;
        _laser = laser;
        _branches = branches;
        _groups = _frame.Runs + 1;
        _driveVariance = scheme.DriveVariance;
        _combined = new float[_frame.BodySlots + Lanes.Widest];
        _frame.WriteKnown(laser, _combined);
        _known = _combined[_frame.PilotStart(0).._frame.RunStart(0)];
        _knownMean = _known.Average();
        TensorPrimitives.Subtract(_known, _knownMean, _known);
        _knownEnergy = TensorPrimitives.SumOfSquares(_known);
        _overlap = new PilotOverlap(scheme, otherLaser: 1 - laser, _known);
        _centred = new float[branches * _known.Length];

        int fours = (Entry(branches, branches) + 1 + 3) / 4;
        _products = [.. Enumerable.Range(0, fours).Select(_ => new Vector4[_groups])];
        _windowed = Array.ConvertAll(_products, _ => new Vector4[_groups]);
        _own = new double[4 * fours];
        _nearby = new double[4 * fours];
        _means = new float[_groups * branches];
        _weights = new float[_groups * branches];
        _matrix = new double[branches * branches];
        _solution = new double[branches];
        _errors = new Vector4[_groups];
        _windowedErrors = new Vector4[_groups];
        _series = new Vector4[_groups];
        _levelSeries = new Vector4[_groups];
        _levels = new FadeTracker(_groups);
    }

    /// <summary>What Gaussian drives would carry through the last frame.</summary>
    public double BitsPerSlot { get; private set; }

    /// <param name="branches">Each a whole body, with room for a vector after it.</param>
    /// <param name="otherLateSlots">How much later the other laser is.</param>
    public void Combine(float[][] branches, double otherLateSlots)
    {
        _overlap.Align(otherLateSlots);
        for (int group = 0; group < _groups; group++)
        {
            Measure(branches, group);
        }

        float best = Decays[^1];
        BitsPerSlot = 0;
        foreach (float decay in Decays)
        {
            double bits = CrossValidate(decay);
            if (bits > BitsPerSlot)
            {
                best = decay;
                BitsPerSlot = bits;
            }
        }

        if (best != Decays[^1])
        {
            CrossValidate(best);
        }

        FitWeights();
        for (int run = 0; run < _frame.Runs; run++)
        {
            AddBranches(branches, run);
        }
    }

    public void Observe(int run, ObservationBuilder observation)
    {
        float scale = MathF.Sqrt(2 / (NoiseAt(run) + NoiseAt(run + 1)));
        if (float.IsFinite(scale + Vector4.Sum(_series[run] + _series[run + 1])))
        {
            observation.Add(run, _combined, _series, scale);
        }
    }

    private static int Entry(int row, int column) => row * (row + 1) / 2 + column;

    private static void Gather(Vector4[][] fours, int group, Span<double> values)
    {
        for (int four = 0; four < fours.Length; four++)
        {
            Vector4 own = fours[four][group];
            values[4 * four] = own.X;
            values[4 * four + 1] = own.Y;
            values[4 * four + 2] = own.Z;
            values[4 * four + 3] = own.W;
        }
    }

    private float NoiseAt(int group) => _windowedErrors[group].Y / _windowedErrors[group].X;

    private Span<float> Centred(int branch) => _centred.AsSpan(branch * _known.Length, _known.Length);

    private void Measure(float[][] branches, int group)
    {
        void Store(int entry, float value) =>
            _products[entry / 4][group][entry % 4] = float.IsFinite(value) ? value : 0;
        for (int row = 0; row < _branches; row++)
        {
            ReadOnlySpan<float> received = branches[row].AsSpan(_frame.PilotStart(group), _known.Length);
            float mean = TensorPrimitives.Average(received);
            _means[group * _branches + row] = mean;
            TensorPrimitives.Subtract(received, mean, Centred(row));
            _overlap.Decorrelate(Centred(row));
            for (int column = 0; column <= row; column++)
            {
                Store(Entry(row, column), TensorPrimitives.Dot(Centred(row), Centred(column)));
            }

            Store(Entry(_branches, row), TensorPrimitives.Dot(Centred(row), _known));
        }

        Store(Entry(_branches, _branches), _knownEnergy);
    }

    // Predicts each group from the others in its window, and returns the bits per slot that the errors allow.
    private double CrossValidate(float decay)
    {
        for (int four = 0; four < _products.Length; four++)
        {
            FadeTracker.Sum(_products[four], decay, _windowed[four]);
        }

        for (int group = 0; group < _groups; group++)
        {
            Gather(_products, group, _own);
            Gather(_windowed, group, _nearby);
            TensorPrimitives.Subtract<double>(_nearby, _own, _nearby);
            double gain = Solve(_nearby);
            _errors[group] = new Vector4(1, (float)ErrorVariance(_own, gain), (float)(gain * gain), 0);
        }

        FadeTracker.Sum(_errors, Math.Max(decay, LeastNoiseDecay), _windowedErrors);

        // A short window's few errors flatter it, so all are judged over the same one.
        FadeTracker.Sum(_errors, Decays[2], _series);
        double bits = 0;
        foreach (Vector4 sums in _series)
        {
            bits += sums.Y > 0 ? Math.Log2(1 + _driveVariance * sums.Z / sums.Y) / 2 : 0;
        }

        return bits / _groups;
    }

    // Leaves the weights in _solution, and returns their gain on the laser's drive.
    private double Solve(ReadOnlySpan<double> products)
    {
        double power = 0;
        for (int row = 0; row < _branches; row++)
        {
            power += products[Entry(row, row)];
        }

        ReadOnlySpan<double> withKnown = products.Slice(Entry(_branches, 0), _branches);
        for (int row = 0; row < _branches; row++)
        {
            products.Slice(Entry(row, 0), row + 1).CopyTo(_matrix.AsSpan(row * _branches));
            _matrix[row * _branches + row] += Loading * power;
            _solution[row] = withKnown[row];
        }

        if (!Cholesky.TrySolve(_matrix, _solution))
        {
            Array.Clear(_solution);
        }

        return TensorPrimitives.Dot<double>(_solution, withKnown) / products[Entry(_branches, _branches)];
    }

    // Of the combined branches, about this gain times the known slots.
    private double ErrorVariance(ReadOnlySpan<double> products, double gain)
    {
        double energy = gain * gain * _knownEnergy;
        double floor = Loading * energy;
        for (int row = 0; row < _branches; row++)
        {
            double sum = _solution[row] * products[Entry(row, row)] - 2 * gain * products[Entry(_branches, row)];
            for (int column = 0; column < row; column++)
            {
                sum += 2 * _solution[column] * products[Entry(row, column)];
            }

            energy += _solution[row] * sum;
        }

        return Math.Max(energy, floor) / (_known.Length - 1);
    }

    private void FitWeights()
    {
        float noise = 0;
        for (int group = 0; group < _groups; group++)
        {
            Gather(_windowed, group, _nearby);
            float gain = (float)Solve(_nearby);
            float level = -gain * _knownMean;
            for (int branch = 0; branch < _branches; branch++)
            {
                _weights[group * _branches + branch] = (float)_solution[branch];
                level += (float)_solution[branch] * _means[group * _branches + branch];
            }

            _levelSeries[group] = new Vector4(float.IsFinite(level) ? level : 0, 0, 0, 0);
            _series[group] = _laser == 0 ? new Vector4(0, gain, 0, 0) : new Vector4(0, 0, gain, 0);
            noise += NoiseAt(group) / _groups;
        }

        _levels.Smooth(_levelSeries, noise / _known.Length, components: 1);
        for (int group = 0; group < _groups; group++)
        {
            _series[group] += _levelSeries[group];
        }
    }

    private void AddBranches(float[][] branches, int run)
    {
        int start = _frame.RunStart(run);
        Span<Vector<float>> combined = Lanes.Of(_combined.AsSpan(start, Lanes.Pad(_frame.RunLength(run))));
        combined.Clear();
        for (int branch = 0; branch < _branches; branch++)
        {
            (float firstShare, float sharePerSlot) = _frame.SharesOf(run);
            Vector<float> share = Vector.CreateSequence(firstShare, sharePerSlot);
            Vector<float> shareStep = new(Vector<float>.Count * sharePerSlot);
            ReadOnlySpan<Vector<float>> received = Lanes.Reading(branches[branch].AsSpan(start));
            float weight = _weights[run * _branches + branch];
            float rise = _weights[(run + 1) * _branches + branch] - weight;
            for (int i = 0; i < combined.Length; i++, share += shareStep)
            {
                combined[i] += received[i] * (new Vector<float>(weight) + share * rise);
            }
        }
    }
}
