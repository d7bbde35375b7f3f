using FsoLink.Coding;
using FsoLink.Coding.Trellises;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Stecc;

/// <summary>
/// A convolutional code around a STECC. Detector, inner decoder and BCJR iterate (the paper's Fig. 1).
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class ConcatenatedCode(OuterLayout layout) : IBlockCode
{
    private const float LargestLlr = 50;

    private readonly int[] _order = layout.Order();

    public int MessageBits => layout.Rows * layout.Row.MessageBits;

    public int CodeBits => _order.Length;

    public BitGroup BitGroup => new(layout.Inner.Bits, layout.Inner.TimeSlots * SteccCode.ValuesPerSymbol);

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        ConvolutionalCode outer = layout.Row;
        Span<ulong> rowMessage = stackalloc ulong[PackedBits.Words(outer.MessageBits)];
        Span<ulong> rowCodeword = stackalloc ulong[PackedBits.Words(outer.CodeBits)];
        Span<ulong> coded = stackalloc ulong[PackedBits.Words(CodeBits)];
        for (int row = 0; row < layout.Rows; row++)
        {
            PackedBits.Copy(message, row * outer.MessageBits, outer.MessageBits, rowMessage, 0);
            outer.Encode(rowMessage, rowCodeword);
            PackedBits.Copy(rowCodeword, 0, outer.CodeBits, coded, row * outer.CodeBits);
        }

        PackedBits.Gather(coded, _order, codeword);
    }

    public IBlockDecoder CreateDecoder() =>
        new Decoder(layout.Row, layout.Rows, layout.Inner, _order, CodeBits / layout.Inner.Bits);

    private sealed class Decoder(ConvolutionalCode outer, int rows, SteccCode inner, int[] order, int words)
        : IBlockDecoder
    {
        private readonly SteccReceiver _receiver = new(inner);
        private readonly ConvolutionalCode.Bcjr _bcjr = outer.CreateBcjr();
        private readonly Tiles _values = new(inner.TimeSlots * SteccCode.ValuesPerSymbol, words);
        private readonly Tiles _feedback = new(2 * inner.Bits, words);
        private readonly Tiles _priors = new(inner.Bits, words);
        private readonly Tiles _extrinsic = new(inner.Bits, words);
        private readonly ulong[] _rowMessage = new ulong[PackedBits.Words(outer.MessageBits)];
        private readonly float[] _sent = new float[order.Length];
        private readonly float[] _coded = new float[order.Length];
        private readonly float[] _channelLlrs = new float[order.Length];

        // The padding stays known.
        private readonly float[] _fromOuter = [.. Enumerable.Repeat(LargestLlr, order.Length)];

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
                for (int i = 0; i < order.Length; i++)
                {
                    _coded[order[i]] = float.ClampNative(detected[i], -LargestLlr, LargestLlr);
                }

                DecodeRows(message);
                for (int i = 0; i < order.Length; i++)
                {
                    _sent[i] = float.ClampNative(_fromOuter[order[i]], -LargestLlr, LargestLlr);
                }

                _priors.CopyFrom(_sent);
            }
        }

        private void DecodeRows(Span<ulong> message)
        {
            for (int row = 0; row < rows; row++)
            {
                int start = row * outer.CodeBits;
                _bcjr.Decode(_coded.AsSpan(start), _rowMessage, _fromOuter.AsSpan(start));
                PackedBits.Copy(_rowMessage, 0, outer.MessageBits, message, row * outer.MessageBits);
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
