using System.Numerics.Tensors;
using FsoLink.Coding.Scppm;
using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Hpe;
using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Formats.Hpe;

namespace FsoLink.Experiments.Simulation;

/// <summary>
/// HPE's codewords, slot by slot, into a receiver that knows the timing, both levels and each symbol's fade. A frame is
/// one codeword. Symbols are drawn in their codeword's order, and the interleaver decides which fade each meets.
/// </summary>
internal sealed class PulseTrial : ITrial
{
    private const int FewestFrames = 8;

    // With no background, one photon would settle a symbol.
    private const double SteepestSlope = 16;

    private readonly HpeDesign _design;
    private readonly HpeLayout _layout;
    private readonly ChannelDesign _channel;
    private readonly FadingModel _fading;
    private readonly PhotonCounterModel? _counter;

    public PulseTrial(LinkParts link, HpeDesign design)
    {
        _design = design;
        _layout = design.Layout;
        _channel = link.Channel;
        IdealReceiver.Check(link.Profile, symbols: null);
        _ = _channel.OpticalTurbulence;
        _fading = _channel.Fading(_layout.BlockSymbols / design.FrameSeconds, stepsPerSymbol: 1);
        _counter = PhotonChannel.Counter(link.Profile, samplesPerSlot: 1, pulseIntensity: 1);
        BurstFrames = _channel.FramesPerFade(design.FrameSeconds, design.SpanFrames);
    }

    public long FramesPerBatch => _channel.HasMemory ? Math.Max(FewestFrames, 4L * _design.SpanFrames) : FewestFrames;

    public double BurstFrames { get; }

    public BatchRunner CreateRunner() => new Runner(this, _layout.Code).Run;

    private double PulseSnr => _channel.Snr * _layout.SymbolSlots * _layout.SymbolSlots;

    private sealed class Runner(PulseTrial trial, ScppmCode code)
    {
        private readonly HpeLayout _layout = trial._layout;
        private readonly ScppmDecoder _decoder = new(code, trial._design.MostIterations);
        private readonly CountDemapper _demapper = new();
        private readonly byte[] _sent = new byte[code.BlockBytes];
        private readonly byte[] _decoded = new byte[code.BlockBytes];
        private readonly byte[] _symbols = new byte[code.Symbols];
        private readonly float[] _fades = new float[trial._design.SpanFrames * trial._layout.BlockSymbols];
        private readonly float[] _light = new float[Lanes.Pad(trial._layout.RepeatedSlots * (code.Symbols + 2))];
        private readonly float[] _softValues = new float[code.Symbols * code.Order];

        public ErrorCounts Run(long frames, ulong seed, CancellationToken cancellation)
        {
            IFading fading = trial._channel.OnePathFades(trial._fading, VectorRandom.DeriveSeed(seed, 0));
            ulong noiseSeed = VectorRandom.DeriveSeed(seed, 1);
            PhotonCounter? counter = trial._counter is { } model ? new PhotonCounter(model, noiseSeed) : null;
            var photodiode = new Photodiode(1 / trial.PulseSnr, shotFraction: 0, noiseSeed);
            ErrorCounts counts = default;
            for (long block = 0; block < _layout.DelayBlocks; block++)
            {
                fading.Fill(FadesOf(block));
            }

            for (long codeword = 0; codeword < frames; codeword++)
            {
                cancellation.ThrowIfCancellationRequested();
                fading.Fill(FadesOf(codeword + _layout.DelayBlocks));
                Send(codeword, VectorRandom.DeriveSeed(seed, 2 + (ulong)codeword));
                counter?.Detect(_light);
                photodiode.Detect(_light, counter is null ? _light.Length : 0);
                Demap(codeword);
                counts += Decode();
            }

            return counts;
        }

        private Span<float> FadesOf(long block) =>
            _fades.AsSpan((int)(block % (_layout.DelayBlocks + 1)) * _layout.BlockSymbols, _layout.BlockSymbols);

        private float FadeOf(long codeword, int symbol)
        {
            int row = (_layout.FirstRowOf(codeword) + symbol) % _layout.Rows;
            return FadesOf(codeword + (long)row * _layout.RowDelayBlocks)[_layout.Marker.Length + symbol];
        }

        private void Send(long codeword, ulong seed)
        {
            TestPayload.Fill((long)(seed >> 1), _sent);
            _sent[^1] &= (byte)(0xFF << (8 * code.BlockBytes - code.BlockBits));
            code.Encode(_sent, _symbols);
            Array.Clear(_light);
            for (int pulse = 0; pulse < _symbols.Length * _layout.Repeat; pulse++)
            {
                int symbol = pulse / _layout.Repeat;
                _light[1 + pulse * _layout.SymbolSlots + _symbols[symbol]] = FadeOf(codeword, symbol);
            }
        }

        private void Demap(long codeword)
        {
            // The first pulse has a slot before it, so that every symbol can be read with its neighbours.
            ReadOnlySpan<float> light = _light.AsSpan(trial._counter?.LatencySamples ?? 0);
            Span<float> slots = stackalloc float[code.Order + 2];
            for (int symbol = 0; symbol < _symbols.Length; symbol++)
            {
                slots.Clear();
                for (int pulse = symbol * _layout.Repeat; pulse < (symbol + 1) * _layout.Repeat; pulse++)
                {
                    TensorPrimitives.Add(slots, light.Slice(pulse * _layout.SymbolSlots, slots.Length), slots);
                }

                Span<float> nats = _softValues.AsSpan(symbol * code.Order, code.Order);
                Demap(slots, FadeOf(codeword, symbol), nats);
                TensorPrimitives.Subtract(nats, TensorPrimitives.Max<float>(nats), nats);
            }
        }

        private void Demap(ReadOnlySpan<float> slots, double fade, Span<float> nats)
        {
            if (trial._counter is not { } counter)
            {
                TensorPrimitives.Multiply(slots[1..^1], (float)(fade * Math.Min(trial.PulseSnr, 1e6)), nats);
                return;
            }

            double signal = fade * counter.PhotonsPerIntensity;
            double slope = signal > 0 ? Math.Min(SteepestSlope, Math.Log(1 + signal / counter.BackgroundPhotons)) : 0;
            double leak = Math.Min(0.25, counter.JitterSamples / Math.Sqrt(Math.Tau));
            _demapper.Demap(slots, (float)slope, (float)leak, nats);
        }

        private ErrorCounts Decode()
        {
            bool holds = _decoder.Decode(_softValues, _decoded);
            long errors = TensorPrimitives.HammingBitDistance<byte>(_sent, _decoded);
            return new ErrorCounts(
                1,
                holds && errors == 0 ? 0 : 1,
                code.BlockBits,
                errors,
                BitErrorSquares: errors * errors
            );
        }
    }
}
