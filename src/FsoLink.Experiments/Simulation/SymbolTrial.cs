using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Dsp;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Design;

namespace FsoLink.Experiments.Simulation;

/// <summary>Codewords through the paper's equation.</summary>
internal sealed class SymbolTrial : ITrial
{
    private const int BitsPerBatch = 1 << 18;

    private readonly LinkDesign _design;
    private readonly FadingModel _fading;
    private readonly InterleaverPlan? _interleaver;

    // Symbols from one codeword to the next. Real air moves on while a live link sends its preambles, so it does here too.
    private readonly int _strideSymbols;

    public SymbolTrial(LinkDesign design)
    {
        _design = design;
        _fading = design.Channel.Fading(design.SymbolRate, stepsPerSymbol: 1);
        bool hasMemory = design.Channel.HasMemory;
        _strideSymbols = hasMemory ? (int)Math.Round(design.FrameSeconds * design.SymbolRate / design.Codewords) : design.CodeBits;
        _interleaver = hasMemory && design.InterleaverDepthFrames > 1 ? new InterleaverPlan(design.CodeBits, design.InterleaverDepthFrames * design.Codewords) : null;
        FramesPerBatch = Math.Max(BitsPerBatch / Math.Max(design.CodeBits, 64), 4L * (_interleaver?.DepthFrames ?? 1));
        BurstFrames = hasMemory ? design.FramesPerFade * design.Codewords : 1;
    }

    public long FramesPerBatch { get; }

    public double BurstFrames { get; }

    public BatchRunner CreateRunner() => new Runner(this, _design.Code).Run;

    private sealed class Runner(SymbolTrial trial, IBlockCode code)
    {
        private readonly IBlockDecoder _decoder = code.CreateDecoder();
        private readonly ulong[] _message = new ulong[PackedBits.Words(code.MessageBits)];
        private readonly ulong[] _decoded = new ulong[PackedBits.Words(code.MessageBits)];
        private readonly ulong[] _codeword = new ulong[PackedBits.Words(code.CodeBits)];
        private readonly float[] _fades = new float[trial._strideSymbols];
        private readonly float[] _llrs = new float[code.CodeBits];

        public ErrorCounts Run(long frames, ulong seed, CancellationToken cancellation)
        {
            IFading fading = trial._fading.Create(VectorRandom.DeriveSeed(seed, 0));
            var noise = new VectorRandom(VectorRandom.DeriveSeed(seed, 1));
            InterleaverPlan? plan = trial._interleaver;
            (LongInterleaver? interleaver, LongDeinterleaver? deinterleaver) = plan is null ? (null, null) : (new LongInterleaver(plan), new LongDeinterleaver(plan));

            // The second generator repeats the messages, as late as the interleaver delivers them.
            SplitMix64 sent = new(seed), expected = sent;
            double snr = trial._design.Channel.Snr;
            long frameErrors = 0, bitErrors = 0;
            for (long frame = 1 - (plan?.DepthFrames ?? 1); frame < frames; frame++)
            {
                cancellation.ThrowIfCancellationRequested();
                sent.Fill(_message);
                code.Encode(_message, _codeword);
                interleaver?.Push(_codeword);
                fading.Fill(_fades);
                trial._design.Modulation.Symbols.Transmit(_codeword, _fades, snr, noise, _llrs);
                deinterleaver?.Push(_llrs);
                if (frame >= 0)
                {
                    _decoder.Decode(_llrs, _decoded);
                    expected.Fill(_message);
                    int errors = PackedBits.CountDifferences(_message, _decoded, code.MessageBits);
                    (frameErrors, bitErrors) = (frameErrors + (errors > 0 ? 1 : 0), bitErrors + errors);
                }
            }

            return new ErrorCounts(frames, frameErrors, frames * code.MessageBits, bitErrors);
        }
    }
}
