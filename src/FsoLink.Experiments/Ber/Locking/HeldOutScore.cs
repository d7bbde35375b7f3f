using FsoLink.Dsp.Equalization;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>How an equaliser does, on its own decisions, over symbols that it was not trained on.</summary>
internal sealed record HeldOutScore(double ErrorPower, int SymbolErrors, int Symbols)
{
    private const double HeldOutShare = 0.3;

    public double SymbolErrorRate => (double)SymbolErrors / Math.Max(1, Symbols);

    public static Stretch FitPart(Stretch training) => training.Take((int)((1 - HeldOutShare) * training.Count));

    public static HeldOutScore Of(IEqualizer equalizer, PatternLock signal, Stretch training)
    {
        Stretch fit = FitPart(training);
        signal.Train(equalizer, fit);
        var equalized = new float[training.Count - fit.Count];
        int count = signal.Equalize(equalizer, fit.End, equalized);
        float[] sent = signal.Pattern.Amplitudes(fit.End, count);
        var levels = new PamLevels(signal.Pattern.Levels);
        double squares = 0;
        int errors = 0;
        for (int k = 0; k < count; k++)
        {
            // A spike counts for no more than the widest error in a decision.
            float error = equalized[k] - sent[k];
            squares += Math.Abs(error) < 2 ? error * error : 4;
            errors += levels.Nearest(equalized[k]) != levels.Nearest(sent[k]) ? 1 : 0;
        }

        return new HeldOutScore(count > 0 ? squares / count : 4, errors, count);
    }

    /// <summary>
    /// Less error power by a margin, without clearly more errors, which feedback can bring in bursts.
    /// </summary>
    public bool Beats(HeldOutScore other, double margin, double floor = 1e-6) =>
        ErrorPower + floor < (1 - margin) * (other.ErrorPower + floor) && !other.HasFewerErrorsThan(this);

    public bool HasFewerErrorsThan(HeldOutScore other) =>
        SymbolErrors + 2 * Math.Sqrt(SymbolErrors + 1) < other.SymbolErrors;
}
