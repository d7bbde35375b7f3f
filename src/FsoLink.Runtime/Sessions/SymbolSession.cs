using FsoLink.Captures.Files;
using FsoLink.Modem.Formats.Hpe;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Runtime.Sessions;

/// <summary>Writes HPE's symbols in place of its waveform: a byte for each, with the markers and the repeats.</summary>
[Experimental("FsoLinkInternal")]
public static class SymbolSession
{
    public static (long Codewords, long Symbols) Run(
        LinkParts link,
        RunOptions options,
        Stream output,
        string outputName,
        CancellationToken cancellation
    )
    {
        HpeLayout layout = HpeDesign.Of(link, "--symbols").Layout;
        ILinkLayer linkLayer = PayloadPlan.Sending(link, options, isRealTime: false, onFault: null);
        using CancellationTokenRegistration registration = cancellation.Register(linkLayer.Close);
        var symbols = new HpeSymbols(layout, linkLayer.Source!);
        var repeated = new byte[layout.BlockSymbols * layout.Repeat];
        long written = 0;
        for (ReadOnlySpan<byte> block; !(block = symbols.NextBlock()).IsEmpty; written += repeated.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int symbol = 0; symbol < repeated.Length; symbol++)
            {
                repeated[symbol] = block[symbol / layout.Repeat];
            }

            OutputFile.Write(output, repeated, outputName);
        }

        cancellation.ThrowIfCancellationRequested();
        return (symbols.Codewords, written);
    }
}
