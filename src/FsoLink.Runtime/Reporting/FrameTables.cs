using FsoLink.Captures.Arrays;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Schemes.Ofdm;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Reporting;

/// <summary>
/// Gathers a link's frames as arrays with a row for each. Symbols belong to the frames on the air, and the rest to the
/// frames that were decoded; an interleaver makes those differ, so each has its own numbers.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class FrameTables : IFrameObserver, IDisposable
{
    private readonly double _sampleRate;
    private readonly ArraySpool _symbols;
    private readonly ArraySpool _symbolFrames;
    private readonly ArraySpool _snrDb;
    private readonly ArraySpool _frames;
    private readonly ArraySpool _seconds;
    private readonly ArraySpool _received;
    private readonly ArraySpool _bitErrors;
    private readonly ArraySpool _preFecBer;
    private readonly ArraySpool _llrs;
    private readonly ArraySpool _payloads;

    /// <param name="link">Gives the sample rate, and whether symbols are complex.</param>
    /// <param name="createStore">Where an array waits: in memory, or in a file.</param>
    public FrameTables(LinkParts link, Func<Stream> createStore)
    {
        ArraySpool Rows(string name, ElementType type) => new(name, type, isVector: false, createStore());
        ArraySpool Values(string name, ElementType type) => new(name, type, isVector: true, createStore());

        _sampleRate = link.SampleRate;
        _symbols = Rows(
            "symbols",
            OfdmDesign.Part.IsSelectedBy(link.Profile) ? ElementType.Complex64 : ElementType.Float32
        );
        _symbolFrames = Values("symbolFrames", ElementType.Int64);
        _snrDb = Values("snrDb", ElementType.Float64);
        _frames = Values("frames", ElementType.Int64);
        _seconds = Values("seconds", ElementType.Float64);
        _received = Values("received", ElementType.UInt8);
        _bitErrors = Values("bitErrors", ElementType.Float64);
        _preFecBer = Values("preFecBer", ElementType.Float64);
        _llrs = Rows("llrs", ElementType.Float32);
        _payloads = Rows("payloads", ElementType.UInt8);
    }

    public IReadOnlyList<ArraySpool> Arrays =>
        [_symbols, _symbolFrames, _snrDb, _frames, _seconds, _received, _bitErrors, _preFecBer, _llrs, _payloads];

    public SymbolTap OnSymbols => AddSymbols;

    public void OnDecoded(
        in FrameSlot slot,
        in FrameVerdict verdict,
        ReadOnlySpan<float> softValues,
        ReadOnlySpan<byte> payload
    )
    {
        _frames.AddRow([slot.Number]);
        _seconds.AddRow([slot.EndSample / _sampleRate]);
        _received.AddRow([verdict.Kind is null ? (byte)0 : (byte)1]);

        // A user's bytes are known only if they arrive.
        _bitErrors.AddRow([slot.IsTest || verdict.Kind is not null ? verdict.BitErrors : double.NaN]);
        _preFecBer.AddRow([(double)verdict.ChannelBitErrors / verdict.ChannelBits]);
        _llrs.AddRow(softValues[slot.NoteValues..]);
        _payloads.AddRow(payload);
    }

    public void Dispose()
    {
        foreach (ArraySpool array in Arrays)
        {
            array.Dispose();
        }
    }

    private void AddSymbols(long frameNumber, double snrDb, ReadOnlySpan<float> symbols)
    {
        _symbols.AddRow(symbols);
        _symbolFrames.AddRow([frameNumber]);
        _snrDb.AddRow([snrDb]);
    }
}
