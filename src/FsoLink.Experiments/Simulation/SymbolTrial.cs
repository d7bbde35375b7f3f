using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Experiments.Simulation;

/// <summary>
/// Codewords through the paper's equation. A frame is one codeword; a block interleaver, or a code of a few bits, sends
/// several at a time.
/// </summary>
internal sealed class SymbolTrial : ITrial
{
    private const int BitsPerBatch = 1 << 18;

    private readonly Version1Design _frames;
    private readonly ChannelDesign _channel;
    private readonly FadingModel _fading;
    private readonly InterleaverPlan? _interleaver;
    private readonly int _group;

    // Fades from one group to the next. Real air moves on while a live link sends its heads, so it does here too.
    private readonly int _strideFades;

    public SymbolTrial(LinkParts link)
    {
        Version1Design frames = _frames = Version1Design.Of(link);
        ChannelDesign channel = _channel = link.Channel;
        Symbols = IdealReceiver.Knowing(IdealReceiver.Knowledge(link.Profile), frames.Coding.Symbols, link);
        CodedModulation coding = frames.Coding;
        _group = coding.Modulation.LeastUncodedFrameBits > 0 ? frames.Codewords : frames.InterleaverDegree;
        int groupBits = _group * coding.CodeBits;
        double fadesPerSecond = link.SampleRate / Symbols.SamplesPerFade;
        _fading = channel.Fading(fadesPerSecond, stepsPerSymbol: 1);

        int spanGroups = 1;
        if (channel.HasMemory)
        {
            _strideFades = (int)Math.Round(frames.FrameSeconds * fadesPerSecond * _group / frames.Codewords);
            if (frames.InterleaverDepthFrames > 1)
            {
                _interleaver = new InterleaverPlan(
                    groupBits,
                    frames.InterleaverDepthFrames * frames.Codewords / _group,
                    coding.BitGroup
                );
            }

            spanGroups = (_interleaver?.DepthFrames ?? 1) + frames.BlockDelayFrames;
            BurstFrames = channel.FramesPerFade(frames.FrameSeconds, frames.SpanFrames) * frames.Codewords;
        }
        else if (Symbols is SlotSymbolModel slots)
        {
            double bitsPerFade = (double)slots.SlotsPerFade / slots.Code.Slots * slots.Code.Bits;
            BurstFrames = Math.Max(1, bitsPerFade / coding.CodeBits);
        }

        FramesPerBatch = _group * Math.Max(BitsPerBatch / Math.Max(groupBits, 64), 4L * spanGroups);
    }

    public long FramesPerBatch { get; }

    public double BurstFrames { get; } = 1;

    private ISymbolModel Symbols { get; }

    public BatchRunner CreateRunner() =>
        new Runner(
            this,
            _frames.Coding.Code,
            _frames.Coding.Code.CreateDecoder(),
            Symbols.CreateLink(_group * _frames.Coding.CodeBits)
        ).Run;

    private sealed class Runner(SymbolTrial trial, IBlockCode code, IBlockDecoder decoder, ISymbolLink link)
    {
        private readonly BlockInterleaver? _block =
            trial._frames.InterleaverDegree > 1 ? new(trial._group, code.CodeBits) : null;
        private readonly ulong[] _message = new ulong[PackedBits.Words(code.MessageBits)];
        private readonly ulong[] _codeword = new ulong[PackedBits.Words(code.CodeBits)];
        private readonly ulong[] _bits = new ulong[PackedBits.Words(trial._group * code.CodeBits)];
        private readonly float[] _fades = new float[
            Math.Max(link.Fades, trial._strideFades) * trial.Symbols.Paths * trial.Symbols.Blocks
        ];

        // Groups wait here until there are as many codewords as the decoder takes at once.
        private readonly float[] _llrs = new float[
            Math.Max(1, decoder.BatchSize / trial._group) * code.BitGroup.ValuesFor(trial._group * code.CodeBits)
        ];
        private readonly ulong[] _decoded = new ulong[
            Math.Max(decoder.BatchSize, trial._group) * PackedBits.Words(code.MessageBits)
        ];

        public ErrorCounts Run(long frames, ulong seed, CancellationToken cancellation)
        {
            ChannelDesign channel = trial._channel;
            IFading fading = channel.Fades(
                trial._fading,
                trial.Symbols,
                channel.HasMemory ? (long)trial._frames.BlockDelayFrames * trial._strideFades : null,
                VectorRandom.DeriveSeed(seed, 0)
            );
            var noise = new VectorRandom(VectorRandom.DeriveSeed(seed, 1));
            InterleaverPlan? plan = trial._interleaver;
            (LongInterleaver? interleaver, LongDeinterleaver? deinterleaver) = plan is null
                ? (null, null)
                : (new LongInterleaver(plan), new LongDeinterleaver(plan));

            // The second generator repeats the messages, as late as the interleaver delivers them.
            SplitMix64 sent = new(seed);
            SplitMix64 expected = sent;
            double snr = channel.Snr;
            int values = code.BitGroup.ValuesFor(code.CodeBits);
            int waiting = 0;
            ErrorCounts counts = default;
            for (long first = (1 - (plan?.DepthFrames ?? 1)) * trial._group; first < frames; first += trial._group)
            {
                cancellation.ThrowIfCancellationRequested();
                Span<float> llrs = _llrs.AsSpan(waiting * values, trial._group * values);
                Encode(ref sent);
                interleaver?.Push(_bits);
                fading.Fill(_fades);
                link.Transmit(_bits, _fades, snr, noise, llrs);
                deinterleaver?.Push(llrs);
                _block?.Deinterleave(llrs);
                waiting += first < 0 ? 0 : (int)Math.Min(trial._group, frames - first);
                if (waiting * values == _llrs.Length || first + trial._group >= frames)
                {
                    counts = counts + Decode(_llrs.AsSpan(0, waiting * values), waiting, ref expected);
                    waiting = 0;
                }
            }

            return counts;
        }

        private ErrorCounts Decode(ReadOnlySpan<float> llrs, int codewords, ref SplitMix64 expected)
        {
            decoder.DecodeAll(llrs, codewords, _decoded.AsSpan(0, codewords * _message.Length));
            long frameErrors = 0;
            long bitErrors = 0;
            long squares = 0;
            for (int index = 0; index < codewords; index++)
            {
                expected.Fill(_message);
                int errors = PackedBits.CountDifferences(
                    _message,
                    _decoded.AsSpan(index * _message.Length),
                    code.MessageBits
                );
                frameErrors = frameErrors + (errors > 0 ? 1 : 0);
                bitErrors = bitErrors + errors;
                squares = squares + (long)errors * errors;
            }

            return new ErrorCounts(
                codewords,
                frameErrors,
                (long)codewords * code.MessageBits,
                bitErrors,
                BitErrorSquares: squares
            );
        }

        private void Encode(ref SplitMix64 messages)
        {
            for (int index = 0; index < trial._group; index++)
            {
                messages.Fill(_message);
                code.Encode(_message, trial._group == 1 ? _bits : _codeword);
                PackedBits.Copy(_codeword, 0, trial._group == 1 ? 0 : code.CodeBits, _bits, index * code.CodeBits);
            }

            _block?.Interleave(_bits);
        }
    }
}
