using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Coding.Trellises;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Modem.Schemes.Stecc;

[Experimental("FsoLinkInternal")]
public enum SteccDetection
{
    /// <summary>Tries every word.</summary>
    MaximumLikelihood,

    /// <summary>A MAP detector for each time slot iterates with the inner decoder.</summary>
    Map,

    /// <summary>An MMSE interference canceller does.</summary>
    Mmse,
}

/// <summary>
/// The space-time error-correcting code of Sayed Hassan and Amis. Each bit of a QAM symbol has a codeword of the inner
/// code; the message symbols leave on one laser and the parity symbols on the other. On light, a symbol is one cycle of
/// a subcarrier in four slots, I, Q, -I and -Q, over the bias. A word's bit is codeword x k + time slot.
/// </summary>
/// <param name="Inner">The half-rate code.</param>
/// <param name="BitsPerSymbol">2 or 4.</param>
/// <param name="RotationRadians">The angle of phi_1 in eq. 10. 0 is the multiplexing baseline.</param>
[Experimental("FsoLinkInternal")]
public sealed record SteccCode(HalfRateCode Inner, int BitsPerSymbol, double RotationRadians) : ISlotCode
{
    public const int SlotsPerSymbol = 4;

    /// <summary>
    /// What is observed of a time slot, with the rotations undone: z of each laser as I and Q, then G11, G22, and G12
    /// as I and Q.
    /// </summary>
    internal const int ValuesPerSymbol = 8;

    // Up to this length, trying every word is as quick as iterating.
    private const int ShortWordBits = 8;

    private readonly Lazy<BlockTrellis> _trellis = new(() => new BlockTrellis(Inner));

    // For each time slot x 2 + laser. The corner of the constellation reaches the full swing.
    private readonly Complex[] _factors =
    [
        .. Enumerable
            .Range(0, 2 * Inner.Dimension)
            .Select(index =>
                Complex.FromPolarCoordinates(
                    Math.Sqrt(0.5) / ((1 << (BitsPerSymbol / 2)) - 1),
                    index / 2 % 2 != index % 2 ? (index / 4 + 1) * RotationRadians : 0
                )
            ),
    ];

    public SteccDetection Detection { get; init; }

    /// <summary>The detector that weighs both lasers' symbols together, and suits the word's length.</summary>
    public SteccDetection JointDetection =>
        Bits <= ShortWordBits ? SteccDetection.MaximumLikelihood : SteccDetection.Map;

    public int Iterations { get; init; } = 1;

    /// <summary>Whether iterative receivers sum over all cases, or take the best.</summary>
    public bool Exact { get; init; }

    /// <summary>Whether the outer decoder takes part in the iterations.</summary>
    public bool IsConcatenated { get; init; }

    public BlockTrellis Trellis => _trellis.Value;

    public int TimeSlots => Inner.Dimension;

    public int Lasers => 2;

    public int Bits => TimeSlots * BitsPerSymbol;

    public int Slots => TimeSlots * SlotsPerSymbol;

    public int SlotsPerDimension => 2;

    public bool HasQuadrature => true;

    public double Energy =>
        2 * Qam.AxisEnergy(BitsPerSymbol / 2) * _factors.Sum(factor => factor.Magnitude * factor.Magnitude);

    public int? RawValues => IsConcatenated ? TimeSlots * ValuesPerSymbol : null;

    public void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive)
    {
        Span<Vector<float>> parities = stackalloc Vector<float>[Bits];
        parities.Fill(Vector<float>.One);
        for (int row = 0; row < TimeSlots; row++)
        {
            for (uint columns = Inner.Rows[row] >> TimeSlots; columns != 0; columns &= columns - 1)
            {
                for (int start = 0; start < Bits; start += TimeSlots)
                {
                    parities[start + BitOperations.TrailingZeroCount(columns)] *= signs[start + row];
                }
            }
        }

        for (int index = 0; index < _factors.Length; index++)
        {
            int time = index / 2;
            int laser = index % 2;
            int stride = TimeSlots * Vector<float>.Count;
            ReadOnlySpan<float> bits = MemoryMarshal.Cast<Vector<float>, float>(
                (laser == 0 ? signs : parities)[time..]
            );
            (Vector<float> real, Vector<float> imaginary) = Times(
                Qam.Map(bits, stride, BitsPerSymbol / 2),
                Qam.Map(bits[(BitsPerSymbol / 2 * stride)..], stride, BitsPerSymbol / 2),
                _factors[index]
            );
            Span<Vector<float>> cycle = drive[(2 * SlotsPerSymbol * time + laser)..];
            cycle[0] = real;
            cycle[2] = imaginary;
            cycle[4] = -real;
            cycle[6] = -imaginary;
        }
    }

    public ISlotDetector CreateDetector() => new Detector(this);

    private static (Vector<float> Real, Vector<float> Imaginary) Times(
        Vector<float> real,
        Vector<float> imaginary,
        Complex factor
    ) =>
        (
            real * (float)factor.Real - imaginary * (float)factor.Imaginary,
            real * (float)factor.Imaginary + imaginary * (float)factor.Real
        );

    private void Demodulate(ReadOnlySpan<Vector<float>> observation, Span<Vector<float>> values)
    {
        const int Step = Observation.RowsPerSlot;
        static Vector<float> Cycle(ReadOnlySpan<Vector<float>> rows, int row) =>
            (rows[row] + rows[Step + row] + rows[2 * Step + row] + rows[3 * Step + row]) * 0.5f;
        for (int time = 0; time < TimeSlots; time++)
        {
            ReadOnlySpan<Vector<float>> rows = observation[(time * SlotsPerSymbol * Step)..];
            Span<Vector<float>> own = values[(time * ValuesPerSymbol)..];
            for (int laser = 0; laser < 2; laser++)
            {
                Complex factor = _factors[2 * time + laser];
                int z = Observation.Z1 + laser;
                (own[2 * laser], own[2 * laser + 1]) = Times(
                    rows[z] - rows[2 * Step + z],
                    rows[Step + z] - rows[3 * Step + z],
                    Complex.Conjugate(factor)
                );
                own[4 + laser] =
                    Cycle(rows, Observation.G11 + laser) * (float)(factor * Complex.Conjugate(factor)).Real;
            }

            (own[6], own[7]) = Times(
                Cycle(rows, Observation.G12),
                Cycle(rows, Observation.G12Imaginary),
                Complex.Conjugate(_factors[2 * time]) * _factors[2 * time + 1]
            );
        }
    }

    private sealed class Detector(SteccCode code) : ISlotDetector
    {
        private readonly SteccReceiver? _receiver = code.IsConcatenated ? null : new(code);
        private readonly Vector<float>[] _values = new Vector<float>[code.TimeSlots * ValuesPerSymbol];
        private readonly Vector<float>[] _feedback = new Vector<float>[2 * code.Bits];
        private readonly Vector<float>[] _noPriors = new Vector<float>[code.Bits];

        public void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft)
        {
            code.Demodulate(observation, _receiver is null ? soft : _values);
            Array.Clear(_feedback);
            int passes = code.Detection == SteccDetection.MaximumLikelihood ? 1 : code.Iterations;
            for (int pass = 0; pass < passes; pass++)
            {
                _receiver?.Pass(_values, _noPriors, _feedback, soft);
            }
        }
    }
}
