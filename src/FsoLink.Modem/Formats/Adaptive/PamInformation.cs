using System.Numerics;
using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// The mutual information of a coded bit in Gray PAM, against the SNR. Its mean over a frame says whether a code of
/// some rate will decode, whatever the fades were.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class PamInformation
{
    private const float LowestDb = -20;
    private const float HighestDb = 30;
    private const int Steps = 50;

    // X is for OOK, Y for 4-PAM and Z for 8-PAM.
    private static readonly Vector3[] Table =
    [
        .. Enumerable
            .Range(0, Steps + 1)
            .Select(DbAt)
            .Select(db => new Vector3(Integrate(1, db), Integrate(2, db), Integrate(3, db))),
    ];

    /// <summary>For 1, 2 and 3 bits a symbol.</summary>
    public static Vector3 At(float snr)
    {
        float place = (10 * MathF.Log10(snr) - LowestDb) * Steps / (HighestDb - LowestDb);
        place = place > 0 ? Math.Min(place, Steps) : 0;
        int below = Math.Min((int)place, Steps - 1);
        return Vector3.Lerp(Table[below], Table[below + 1], place - below);
    }

    /// <summary>The steady SNR that would give as much.</summary>
    public static double EffectiveSnrDb(Vector3 information, int bitsPerSymbol)
    {
        int lane = bitsPerSymbol - 1;
        for (int above = 1; above <= Steps; above++)
        {
            float low = Table[above - 1][lane];
            float high = Table[above][lane];
            if (high > information[lane])
            {
                return double.Lerp(DbAt(above - 1), DbAt(above), Math.Max(0, (information[lane] - low) / (high - low)));
            }
        }

        return HighestDb;
    }

    private static double DbAt(int step) => LowestDb + (HighestDb - LowestDb) * step / Steps;

    private static float Integrate(int bitsPerSymbol, double snrDb)
    {
        const double Step = 0.25;
        int levels = 1 << bitsPerSymbol;
        double spacing = 2 * GrayPam.HalfStep(bitsPerSymbol) * Math.Pow(10, snrDb / 20);
        double equivocation = 0;
        Span<double> likelihoods = stackalloc double[levels];

        // The upper levels mirror the lower ones.
        for (int sent = 0; sent < levels / 2; sent++)
        {
            for (double noise = -5; noise <= 5; noise += Step)
            {
                for (int level = 0; level < levels; level++)
                {
                    double distance = noise + (sent - level) * spacing;
                    likelihoods[level] = Math.Exp(-distance * distance / 2);
                }

                equivocation += likelihoods[sent] * Step / Math.Sqrt(2 * Math.PI) * Surprise(likelihoods, sent);
            }
        }

        return (float)(1 - equivocation / (levels / 2 * bitsPerSymbol));
    }

    // Summed over the bits of the level that was sent.
    private static double Surprise(ReadOnlySpan<double> likelihoods, int sent)
    {
        double all = TensorPrimitives.Sum(likelihoods);
        double odds = 1;
        for (int bit = 1; bit < likelihoods.Length; bit *= 2)
        {
            double agreeing = 0;
            for (int level = 0; level < likelihoods.Length; level++)
            {
                int differences = level ^ sent;
                agreeing += ((differences ^ differences >> 1) & bit) == 0 ? likelihoods[level] : 0;
            }

            odds *= all / agreeing;
        }

        return Math.Log2(odds);
    }
}
