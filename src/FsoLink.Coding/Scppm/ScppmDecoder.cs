namespace FsoLink.Coding.Scppm;

/// <summary>
/// Iterates between the accumulator's BCJR and the outer code's until the CRC holds (Moision and Hamkins, "Coded
/// Modulation for the Deep-Space Optical Channel"). It keeps nothing from one codeword to the next.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed unsafe class ScppmDecoder
{
    /// <summary>Log-likelihoods are clipped at this on either side of zero.</summary>
    public const float MostNats = 88;

    // With more doubtful bits than this the CRC has no chance, and is not tried.
    private const int MostDoubts = 24;

    private readonly ScppmCode _code;
    private readonly int _mostIterations;
    private readonly InnerDecoder _inner;
    private readonly OuterDecoder _outer;
    private readonly byte[] _input;

    // For each of the inner decoder's places, the outer decoder's.
    private readonly ushort[] _interleaver;

    public ScppmDecoder(ScppmCode code, int mostIterations)
    {
        _code = code;
        _mostIterations = mostIterations;
        _inner = new InnerDecoder(code);
        _outer = new OuterDecoder(code);
        _input = new byte[code.Steps / 8];
        _interleaver = new ushort[_inner.Length];
        Array.Fill(_interleaver, (ushort)_outer.SpareIndex);
        for (int bit = 0; bit < ScppmCode.CodeBits; bit++)
        {
            _interleaver[_inner.IndexOfBit(bit)] = (ushort)_outer.IndexOfOutput(code.Sources[bit]);
        }
    }

    /// <summary>That the last codeword took.</summary>
    public int Iterations { get; private set; }

    /// <summary>Writes the likeliest information block, and says whether its CRC holds.</summary>
    /// <param name="logLikelihoods">Of a pulse in each slot of each symbol, up to a constant for the symbol.</param>
    /// <param name="block">Takes <see cref="ScppmCode.BlockBytes"/>.</param>
    public bool Decode(ReadOnlySpan<float> logLikelihoods, Span<byte> block)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(logLikelihoods.Length, _code.Symbols * _code.Order);
        _inner.Start(logLikelihoods);
        _outer.Start();
        for (Iterations = 1; ; Iterations++)
        {
            _inner.Iterate();
            Deinterleave(_interleaver, _inner.Extrinsics, _outer.Priors);
            bool isLast = Iterations >= _mostIterations;
            if (_outer.Iterate() <= MostDoubts || isLast)
            {
                _outer.Decide(_input);
                bool holds = InformationBlock.Open(_input, _code.BlockBits, block);
                if (holds || isLast)
                {
                    return holds;
                }
            }

            Interleave(_interleaver, _outer.Extrinsics, _inner.Priors);
        }
    }

    private static void Deinterleave(ReadOnlySpan<ushort> places, float* inner, float* outer)
    {
        foreach (ushort place in places)
        {
            outer[place] = *inner++;
        }
    }

    private static void Interleave(ReadOnlySpan<ushort> places, float* outer, float* inner)
    {
        foreach (ushort place in places)
        {
            *inner++ = outer[place];
        }
    }
}
