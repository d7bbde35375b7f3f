using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>Y = H X + N for any slot code, with H known to the receiver.</summary>
/// <param name="Code">The words.</param>
/// <param name="Reception">The apertures.</param>
/// <param name="SamplesPerSlot">Of the waveform that it stands for.</param>
[Experimental("FsoLinkInternal")]
public sealed record SlotSymbolModel(ISlotCode Code, Reception Reception, int SamplesPerSlot) : ISymbolModel
{
    private const float LargestLlr = 1e4f;

    /// <summary>How long H holds. By default, for a word; its second block has fades of its own.</summary>
    public int SlotsPerFade { get; init; } = Code.Slots;

    /// <summary>The intensity of a dark laser.</summary>
    public double ExtinctionFloor { get; init; }

    /// <summary>
    /// Whether each path has a real and an imaginary fade. The slots must then be quarters of a subcarrier's cycle.
    /// </summary>
    public bool IsComplex { get; init; }

    public double SnrAtUnitCodedBitEnergy => 2 * Code.Bits / (Code.Energy * Amplitude * Amplitude);

    public int SamplesPerFade => SlotsPerFade * SamplesPerSlot;

    public int Paths => Reception.Apertures * Code.Lasers * (IsComplex ? 2 : 1);

    public int Blocks => Code.Blocks;

    private double Amplitude => Code.PeakIntensity / 2 * (1 - ExtinctionFloor);

    public ISymbolLink CreateLink(int bits) => new Link(this, bits, WordMapper.WordsFor(Code, bits));

    /// <summary>What <see cref="CreateLink"/> gives.</summary>
    public interface IWordLink : ISymbolLink
    {
        /// <summary>Sends a block, and gives the mean bits of a word that stay unknown to the best receiver.</summary>
        double EquivocationBits(ReadOnlySpan<ulong> bits, ReadOnlySpan<float> fades, double snr, VectorRandom noise);
    }

    private sealed class Link(SlotSymbolModel model, int bits, int words) : IWordLink
    {
        private readonly ISlotCode _code = model.Code;
        private readonly WordMapper _mapper = new(model.Code, bits);
        private readonly WordDetector _detector = new(model.Code, words, LargestLlr);
        private readonly Tiles _observation = Observation.For(model.Code, words);
        private readonly float[] _noise = new float[model.Reception.Apertures * model.Code.Slots * Lanes.Widest];

        public int Fades => (int)(((long)Lanes.Pad(words) * _code.Slots + model.SlotsPerFade - 1) / model.SlotsPerFade);

        public void Transmit(
            ReadOnlySpan<ulong> body,
            ReadOnlySpan<float> fades,
            double snr,
            VectorRandom noise,
            Span<float> llrs
        )
        {
            Observe(body, fades, snr, noise);
            _detector.Detect(_observation)[..llrs.Length].CopyTo(llrs);
        }

        public double EquivocationBits(
            ReadOnlySpan<ulong> body,
            ReadOnlySpan<float> fades,
            double snr,
            VectorRandom noise
        )
        {
            Observe(body, fades, snr, noise);
            return WordEquivocation.Mean(_code, _observation, _mapper.Drive);
        }

        private void Observe(ReadOnlySpan<ulong> body, ReadOnlySpan<float> fades, double snr, VectorRandom noise)
        {
            _mapper.Map(body);
            _observation.Values.Clear();
            float scale = (float)(model.Amplitude * Math.Sqrt(snr / _code.SlotsPerDimension));
            int apertures = model.Reception.Apertures;
            int perPath = fades.Length / (model.Paths * _code.Blocks);
            int tilesPerDraw = Lanes.Widest / Vector<float>.Count;
            for (int tile = 0; tile < _observation.Count; tile++)
            {
                // Noise is drawn for the widest vector, so that a seed gives one result at every width.
                if (tile % tilesPerDraw == 0)
                {
                    noise.FillGaussian(_noise);
                }

                for (int aperture = 0; aperture < (model.Reception.EqualGain ? 1 : apertures); aperture++)
                {
                    var gains = new PathGains(model, fades, perPath, tile, aperture, scale);
                    ReadOnlySpan<Vector<float>> draws = Lanes.Reading(_noise)[
                        (aperture * _code.Slots * tilesPerDraw + tile % tilesPerDraw)..
                    ];
                    if (model.IsComplex)
                    {
                        AddComplex(gains, draws, tilesPerDraw, _mapper.Drive[tile], _observation[tile]);
                    }
                    else
                    {
                        AddReal(gains, draws, tilesPerDraw, _mapper.Drive[tile], _observation[tile]);
                    }
                }
            }
        }

        private void AddReal(
            in PathGains gains,
            ReadOnlySpan<Vector<float>> noise,
            int noiseStride,
            ReadOnlySpan<Vector<float>> drive,
            Span<Vector<float>> observation
        )
        {
            int lasers = _code.Lasers;
            int slots = _code.Slots;
            int held = model.SlotsPerFade == slots ? slots / _code.Blocks : 1;
            Vector<float> first = default;
            Vector<float> second = default;
            for (int slot = 0, left = 0; slot < slots; slot++, left--)
            {
                if (left == 0)
                {
                    first = gains.Gain(0, slot);
                    second = lasers > 1 ? gains.Gain(1, slot) : default;
                    left = held;
                }

                Vector<float> received =
                    first * drive[slot * lasers]
                    + second * drive[slot * lasers + lasers - 1]
                    + noise[slot * noiseStride];
                Span<Vector<float>> rows = observation.Slice(slot * Observation.RowsPerSlot, Observation.RowsPerSlot);
                rows[Observation.Z1] += first * received;
                rows[Observation.Z2] += second * received;
                rows[Observation.G11] += first * first;
                rows[Observation.G22] += second * second;
                rows[Observation.G12] += first * second;
            }
        }

        // A cycle's slots are I, Q, -I, -Q, so multiplying by i delays them by one.
        private void AddComplex(
            in PathGains gains,
            ReadOnlySpan<Vector<float>> noise,
            int noiseStride,
            ReadOnlySpan<Vector<float>> drive,
            Span<Vector<float>> observation
        )
        {
            Span<Vector<float>> received = stackalloc Vector<float>[4];
            for (int start = 0; start < _code.Slots; start += 4)
            {
                Vector<float> real1 = gains.Gain(0, start);
                Vector<float> imaginary1 = gains.Gain(1, start);
                Vector<float> real2 = gains.Gain(2, start);
                Vector<float> imaginary2 = gains.Gain(3, start);
                for (int quarter = 0; quarter < 4; quarter++)
                {
                    int now = 2 * (start + quarter);
                    int before = 2 * (start + (quarter + 3) % 4);
                    received[quarter] =
                        real1 * drive[now]
                        + imaginary1 * drive[before]
                        + real2 * drive[now + 1]
                        + imaginary2 * drive[before + 1]
                        + noise[(start + quarter) * noiseStride];
                }

                for (int quarter = 0; quarter < 4; quarter++)
                {
                    Span<Vector<float>> rows = observation.Slice(
                        (start + quarter) * Observation.RowsPerSlot,
                        Observation.RowsPerSlot
                    );
                    rows[Observation.Z1] += real1 * received[quarter] - imaginary1 * received[(quarter + 3) % 4];
                    rows[Observation.Z2] += real2 * received[quarter] - imaginary2 * received[(quarter + 3) % 4];
                    rows[Observation.G11] += real1 * real1 + imaginary1 * imaginary1;
                    rows[Observation.G22] += real2 * real2 + imaginary2 * imaginary2;
                    rows[Observation.G12] += real1 * real2 + imaginary1 * imaginary2;
                    rows[Observation.G12Imaginary] += real1 * imaginary2 - imaginary1 * real2;
                }
            }
        }
    }

    // What one aperture sees in one tile. With equal-gain combining, all apertures are added into one.
    private readonly ref struct PathGains(
        SlotSymbolModel model,
        ReadOnlySpan<float> fades,
        int perPath,
        int tile,
        int aperture,
        float scale
    )
    {
        private readonly ReadOnlySpan<float> _fades = fades;

        public Vector<float> Gain(int part, int slot)
        {
            int apertures = model.Reception.Apertures;
            int slots = model.Code.Slots;
            int paths = model.Paths;
            int added = model.Reception.EqualGain ? apertures : 1;
            int block = slot * model.Blocks >= slots ? 1 : 0;
            Vector<float> sum = default;
            Span<float> lanes = stackalloc float[Lanes.Widest];
            for (int each = aperture; each < aperture + added; each++)
            {
                ReadOnlySpan<float> path = _fades[((block * paths + each * (paths / apertures) + part) * perPath)..];
                for (int lane = 0; model.SlotsPerFade != slots && lane < Vector<float>.Count; lane++)
                {
                    lanes[lane] = path[((tile * Vector<float>.Count + lane) * slots + slot) / model.SlotsPerFade];
                }

                sum += model.SlotsPerFade == slots ? Lanes.Reading(path)[tile] : new Vector<float>(lanes);
            }

            return sum * (scale / MathF.Sqrt(added));
        }
    }
}
