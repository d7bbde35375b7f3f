using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Coding.Trellises;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Stecc;

/// <summary>
/// A convolutional code, padded with zeros to whole words and shuffled, around a STECC. Detector, inner decoder and
/// BCJR iterate (the paper's Fig. 1).
/// </summary>
internal sealed class ConcatenatedCode(ConvolutionalCode outer, SteccCode inner) : IBlockCode
{
    private const float LargestLlr = 50;

    private readonly int[] _shuffle = Permutation.Shuffle(PaddedBits(outer.CodeBits, inner), (ulong)outer.CodeBits + 1);

    public int MessageBits => outer.MessageBits;

    public int CodeBits => _shuffle.Length;

    public Cell Cell => new(inner.Bits, inner.TimeSlots * SteccCode.ValuesPerSymbol);

    public static int PaddedBits(int outerBits, SteccCode inner) =>
        (outerBits + inner.Bits - 1) / inner.Bits * inner.Bits;

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        Span<ulong> coded = stackalloc ulong[PackedBits.Words(CodeBits)];
        outer.Encode(message, coded);
        PackedBits.Gather(coded, _shuffle, codeword);
    }

    public IBlockDecoder CreateDecoder() => new Decoder(outer, inner, _shuffle, CodeBits / inner.Bits);

    private sealed class Decoder(ConvolutionalCode outer, SteccCode inner, int[] shuffle, int words) : IBlockDecoder
    {
        private readonly SteccReceiver _receiver = new(inner);
        private readonly ConvolutionalCode.Bcjr _bcjr = outer.CreateBcjr();
        private readonly Tiles _values = new(inner.TimeSlots * SteccCode.ValuesPerSymbol, words);
        private readonly Tiles _feedback = new(2 * inner.Bits, words);
        private readonly Tiles _priors = new(inner.Bits, words);
        private readonly Tiles _extrinsic = new(inner.Bits, words);
        private readonly float[] _sent = new float[shuffle.Length];
        private readonly float[] _coded = new float[shuffle.Length];
        private readonly float[] _channelLlrs = new float[shuffle.Length];

        // The padding stays known.
        private readonly float[] _fromOuter = [.. Enumerable.Repeat(LargestLlr, shuffle.Length)];

        // With no priors the MMSE canceller takes the other laser as noise, so its first pass errs on a channel that is
        // perfect. Those errors are its own, and the channel's are counted by a detector that weighs both lasers.
        private readonly SteccReceiver? _jointReceiver =
            inner.Detection == SteccDetection.Mmse ? new(inner with { Detection = inner.JointDetection }) : null;

        public ReadOnlySpan<float> ChannelLlrs
        {
            get
            {
                if (_jointReceiver is not null)
                {
                    ForgetPriors();
                    Detect(_jointReceiver, _channelLlrs);
                }

                return _channelLlrs;
            }
        }

        public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
        {
            _values.CopyFrom(llrs);
            ForgetPriors();
            for (int pass = 0; pass < inner.Iterations; pass++)
            {
                float[] detected = pass == 0 ? _channelLlrs : _sent;
                Detect(_receiver, detected);
                for (int i = 0; i < shuffle.Length; i++)
                {
                    _coded[shuffle[i]] = float.ClampNative(detected[i], -LargestLlr, LargestLlr);
                }

                _bcjr.Decode(_coded, message, _fromOuter);
                for (int i = 0; i < shuffle.Length; i++)
                {
                    _sent[i] = float.ClampNative(_fromOuter[shuffle[i]], -LargestLlr, LargestLlr);
                }

                _priors.CopyFrom(_sent);
            }
        }

        private void ForgetPriors()
        {
            _feedback.Values.Clear();
            _priors.Values.Clear();
        }

        private void Detect(SteccReceiver receiver, Span<float> llrs)
        {
            for (int tile = 0; tile < _values.Count; tile++)
            {
                receiver.Pass(_values[tile], _priors[tile], _feedback[tile], _extrinsic[tile]);
            }

            _extrinsic.CopyTo(llrs);
        }
    }
}
