using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Modem.Schemes.Mimo.Receivers;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo;

/// <param name="Apertures">How many are decoded.</param>
/// <param name="EqualGain">They are simply added, in place of each counting by its gain.</param>
[Experimental("FsoLinkInternal")]
public sealed record Reception(int Apertures, bool EqualGain = false);

/// <summary>Any slot code in rectangular pulses, from one laser or two to any number of apertures.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SlotScheme : IScheme
{
    private const double RoundingSlack = 1e-9;

    public SlotScheme(SlotSymbolModel model, int bodyBits, double codeRate, double blockDelaySamples, int pilotSpacing)
    {
        Code = model.Code;
        Reception = model.Reception;
        ExtinctionFloor = model.ExtinctionFloor;
        DriveVariance = (float)(Code.Energy * Code.SlotsPerDimension / (Code.Lasers * Code.Slots));
        IsCoded = codeRate < 1;
        BodyBits = bodyBits;
        Words = WordMapper.WordsFor(model.Code, bodyBits);
        SyncHeader = new SyncHeaderFormat(codeRate, model.SamplesPerSlot);
        Frame = new SlotFrame(Code, Words, SyncHeader, pilotSpacing);
        double delayFrames = Math.Ceiling(blockDelaySamples / FrameSamples - RoundingSlack);
        DelayFrames = Code.Blocks == 1 ? 0 : (int)Math.Min(int.MaxValue / 2, delayFrames);
    }

    internal ISlotCode Code { get; }

    internal Reception Reception { get; }

    /// <summary>The share of the mean light that a dark laser still gives, as the profile states it.</summary>
    internal double ExtinctionFloor { get; }

    public EqualizerChoice Equalizer { get; init; } = EqualizerChoice.Auto;

    internal bool IsCoded { get; }

    internal int BodyBits { get; }

    internal int Words { get; }

    internal SyncHeaderFormat SyncHeader { get; }

    internal SlotFrame Frame { get; }

    public int DelayFrames { get; }

    public SampleLayout DriveLayout => new(Code.Lasers, IsComplex: false);

    public int Apertures => Reception.Apertures;

    public int FrameSamples => (SyncHeader.Symbols + Frame.BodySlots) * SyncHeader.SamplesPerSymbol;

    public double SamplesPerDimension => SyncHeader.SamplesPerSymbol * Code.SlotsPerDimension;

    public double PeakIntensity => Code.PeakIntensity;

    public double DimmestMeanIntensity => Code.DimmestMeanIntensity;

    /// <summary>Of one laser's drive in a data slot.</summary>
    internal float DriveVariance { get; }

    public IModulator CreateModulator() => new Modulator(this);

    // The lasers reach an aperture with phases of their own, so on a subcarrier I and Q are two real streams.
    public IDemodulator CreateDemodulator(SampleLayout received, IAirFrameSink sink)
    {
        SampleLayout used = received with { Channels = Math.Min(received.Channels, Apertures) };
        var tracker = new FrameTracker(
            this,
            SyncHeader,
            used.Planes,
            status => new SlotBodyReader(this, used, status),
            sink,
            Equalizer.Kind
        );
        return received.IsComplex ? new OffsetRemover(used, tracker) : tracker;
    }

    public IFrameDetector CreateDetector() => new BlockJoiner(this);

    /// <summary>Where each data slot of a frame has its first row in tiles with so many rows for each slot.</summary>
    internal int[] IndicesIn(Tiles tiles) =>
        [
            .. Enumerable
                .Range(0, Frame.DataSlots)
                .Select(slot => tiles.IndexOf(slot % Code.Slots * (tiles.Rows / Code.Slots), slot / Code.Slots)),
        ];

    private sealed class Modulator : IModulator
    {
        private readonly SlotScheme _scheme;
        private readonly WordMapper _mapper;
        private readonly BlockDelay _delay;
        private readonly int[] _indices;
        private readonly float[][] _slots;

        public Modulator(SlotScheme scheme)
        {
            _scheme = scheme;
            _mapper = new WordMapper(scheme.Code, scheme.BodyBits);
            _delay = new BlockDelay(_mapper.Drive, scheme.DelayFrames, block: 1);
            _indices = scheme.IndicesIn(_mapper.Drive);
            _slots = new float[scheme.Code.Lasers][];
            for (int laser = 0; laser < _slots.Length; laser++)
            {
                _slots[laser] = new float[scheme.SyncHeader.Symbols + scheme.Frame.BodySlots];
                scheme.Frame.WriteKnown(laser, _slots[laser].AsSpan(scheme.SyncHeader.Symbols));
            }
        }

        public void Modulate(FrameHeader header, ReadOnlySpan<ulong> body, SampleBlock frame)
        {
            _mapper.Map(body);
            _delay.Push();
            for (int laser = 0; laser < _slots.Length; laser++)
            {
                _scheme.SyncHeader.WriteSymbols(header, _slots[laser]);
                ReadOnlySpan<float> drive = _mapper.Drive.Values[(laser * Vector<float>.Count)..];
                for (int run = 0, next = 0; run < _scheme.Frame.Runs; run++)
                {
                    int start = _scheme.SyncHeader.Symbols + _scheme.Frame.RunStart(run);
                    foreach (ref float slot in _slots[laser].AsSpan(start, _scheme.Frame.RunLength(run)))
                    {
                        slot = drive[_indices[next++]];
                    }
                }

                Pulses.Hold(_slots[laser], _scheme.SyncHeader.SamplesPerSymbol, frame.Plane(laser));
            }
        }
    }
}
