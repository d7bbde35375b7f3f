using System.Numerics;
using FsoLink.Coding.Scppm;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Hpe;
using FsoLink.Optics;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Formats.Hpe;

/// <summary>The high photon efficiency waveform of CCSDS 142.0-B, which brings its own modulation and code.</summary>
[Experimental("FsoLinkInternal")]
public sealed class HpeDesign : IFormatDesign
{
    internal const string Name = "hpe";

    private const int DefaultOrder = 64;
    private const int DefaultIterations = 32;
    private const double MostSamplesPerSlot = 64;

    // The receiver holds a few blocks of samples, and a byte for each slot that is in the interleaver.
    private const int MostBlockSamples = 1 << 27;
    private const long MostInterleavedSlots = 1 << 29;

    private readonly LinkProfile _profile;

    internal HpeDesign(LinkProfile profile)
    {
        _profile = profile;
        int order = profile.Find(ModulationKeys.Order) ?? DefaultOrder;
        profile.Require(
            ModulationKeys.Order,
            order >= 4 && BitOperations.IsPow2(order),
            "4, 8, 16, 32, 64, 128 or 256"
        );
        int repeat = profile.Get(HpeKeys.Repeat);
        profile.Require(HpeKeys.Repeat, repeat == 3 || BitOperations.IsPow2(repeat), "1, 2, 3, 4, 8, 16 or 32");
        ScppmRate rate = profile.Get(HpeKeys.Rate) switch
        {
            "1/3" => ScppmRate.Third,
            "1/2" => ScppmRate.Half,
            _ => ScppmRate.TwoThirds,
        };
        var code = new ScppmCode(order, rate);
        Layout = new HpeLayout(
            code,
            profile.Get(HpeKeys.Rows),
            RowDelayBlocks(code),
            repeat,
            SamplesPerSlotOf(profile)
        );
        CheckSizes();
    }

    internal static FormatPart Part =>
        new(
            Name,
            context => new HpeDesign(context.Profile),
            [
                .. SettingUse.In(
                    SchemePart.Shaping,
                    ModulationKeys.Order,
                    HpeKeys.Rate,
                    HpeKeys.SlotTime,
                    HpeKeys.Repeat
                ),
                .. SettingUse.In(SchemePart.Shaping, ModulationKeys.SamplesPerSymbol),
                .. SettingUse.In(Work.BothEnds, HpeKeys.FrameBytes, HpeKeys.Rows, HpeKeys.Step),
                .. SettingUse.In(Work.Receive, CodeKeys.Iterations),
                .. PhotonChannel.Uses,
            ]
        )
        {
            Settle = Settle,
        };

    public HpeLayout Layout { get; }

    public int MostIterations => _profile.Find(CodeKeys.Iterations) ?? DefaultIterations;

    public double SlotSeconds => SlotSecondsOf(_profile);

    /// <summary>Information bits in a symbol with its repeats. Markers are not charged.</summary>
    public double BitsPerSymbol => (double)Layout.Code.BlockBits / Layout.Code.Symbols;

    public string Description =>
        $"CCSDS HPE, {Layout.Order}-PPM in slots of {Unit.Seconds.Format(SlotSeconds)}, "
        + $"SCPPM at rate {_profile.Get(HpeKeys.Rate)}"
        + (Layout.Repeat > 1 ? $", each symbol {Layout.Repeat} times" : "");

    public IEnumerable<string> Spreads =>
        SpanFrames > 1 ? [$"interleaved over {Unit.Seconds.FormatBriefly(SpanFrames * FrameSeconds)}"] : [];

    public IAirFormat Air => field ??= new HpeFormat(Layout, MostIterations, FrontEndKeys.IsOnSubcarrier(_profile));

    public LightShape Light =>
        new(
            Air.DriveLayout,
            Air.Apertures,
            PeakIntensity: Layout.SymbolSlots,
            SamplesPerDimension: Layout.SamplesPerSlot,
            SamplesPerFade: (int)Math.Round(Layout.SamplesPerSlot * Layout.RepeatedSlots),
            Air.HighestCyclesPerSample
        );

    // About a mean of one, a symbol of L slots has an energy of L (L - 1).
    public double SnrOverEbN0Db => 10 * Math.Log10(2 * BitsPerSymbol / Layout.RepeatedSlots / (Layout.SymbolSlots - 1));

    public double PayloadBitsPerSecond => Layout.Code.BlockBits / FrameSeconds;

    public double FrameSeconds => SlotSeconds * Layout.RepeatedSlots * Layout.BlockSymbols;

    public int SpanFrames => Layout.DelayBlocks + 1;

    public string? StoredCode => null;

    /// <summary>For the work that only this format has.</summary>
    public static HpeDesign Of(LinkParts link, string what) =>
        link.Format as HpeDesign ?? throw new SettingsException($"{what} needs the profile ccsds-hpe.");

    public LinkProfile Pin(LinkProfile profile) => profile.With(ModulationKeys.Order, Layout.Order);

    /// <summary>What a symbol can carry for each signal photon, on a steady channel with an ideal counter.</summary>
    public double CapacityBitsPerPhoton(double signalPhotons) =>
        PpmCapacity.BitsPerSymbol(Layout.Order, Layout.Repeat * signalPhotons, RepeatedBackground)
        / (Layout.Repeat * signalPhotons);

    /// <summary>The signal photons in a pulse at which that capacity is the code's rate.</summary>
    public double CapacityPhotons() =>
        PpmCapacity.LeastSignalPhotons(Layout.Order, BitsPerSymbol, RepeatedBackground) / Layout.Repeat;

    private double RepeatedBackground => Layout.Repeat * _profile.Get(PhotonKeys.Background);

    internal static double SlotSecondsOf(LinkProfile profile) =>
        profile.Find(HpeKeys.SlotTime)
        ?? profile.Get(ModulationKeys.SamplesPerSymbol) / profile.Get(FrontEndKeys.SampleRate);

    /// <summary>A sample rate that nobody chose follows the slot time, unless it already suits it.</summary>
    internal static LinkProfile Settle(LinkProfile profile)
    {
        bool isChosen =
            profile.States(FrontEndKeys.SampleRate)
            || !profile.Agrees(profile.Catalog.Load(profile.Name), FrontEndKeys.SampleRate);
        int wanted = profile.Get(ModulationKeys.SamplesPerSymbol);
        return isChosen || (SamplesPerSlotOf(profile) is var samples && samples >= wanted && samples <= 2 * wanted)
            ? profile
            : profile.With(
                FrontEndKeys.SampleRate,
                Math.Clamp(Math.Round(wanted / SlotSecondsOf(profile), 3), 1e3, 1e11)
            );
    }

    // Rounded, so that the error in a product does not move a pulse's edge off a sample's.
    private static double SamplesPerSlotOf(LinkProfile profile) =>
        Math.Round(SlotSecondsOf(profile) * profile.Get(FrontEndKeys.SampleRate), 7);

    private int RowDelayBlocks(ScppmCode code)
    {
        int rows = _profile.Get(HpeKeys.Rows);
        int leastStep = code.Symbols / (int)BigInteger.GreatestCommonDivisor(rows, code.Symbols);
        int step = rows == 1 ? 0 : _profile.Find(HpeKeys.Step) ?? leastStep;
        _profile.Require(
            HpeKeys.Step,
            step % leastStep == 0,
            $"a multiple of {leastStep} with {rows} rows, since B N must be a multiple of a codeword's "
                + $"{code.Symbols} symbols"
        );
        long delay = (long)rows * step / code.Symbols;
        long mostBlocks = MostInterleavedSlots / code.Symbols / code.Order;
        return delay * (rows - 1) < mostBlocks
            ? (int)delay
            : throw new SettingsException(
                $"{HpeKeys.Rows.Key} {rows} and {HpeKeys.Step.Key} {step} spread a codeword over "
                    + $"{delay * (rows - 1) + 1:n0} others. Allowed at this order: {mostBlocks:n0}, which is "
                    + "2^29 slots."
            );
    }

    private void CheckSizes()
    {
        double mostSamples = Math.Min(
            MostSamplesPerSlot,
            MostBlockSamples / Layout.RepeatedSlots / Layout.BlockSymbols
        );
        if (Layout.SamplesPerSlot < 1 || Layout.SamplesPerSlot > mostSamples)
        {
            throw new SettingsException(
                $"A slot of {Unit.Seconds.Format(SlotSeconds)} has {Layout.SamplesPerSlot:g4} samples at "
                    + $"{_profile.Format(FrontEndKeys.SampleRate)}. Allowed: 1 to {mostSamples}. "
                    + $"Change {HpeKeys.SlotTime.Key} or {FrontEndKeys.SampleRate.Key}."
            );
        }
    }
}
