using FsoLink.Coding;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Schemes;

namespace FsoLink.Runtime.Catalog.Formats;

/// <summary>A profile's scheme and its code: all that a sweep at symbol fidelity sends a codeword through.</summary>
[Experimental("FsoLinkInternal")]
public sealed class CodedModulation
{
    private readonly Lazy<IBlockCode> _code;

    internal CodedModulation(FormatContext context)
    {
        Modulation = SchemePart.Of(context.Profile);
        context.Channel.Check(Modulation.Symbols);
        var codeContext = new CodeContext(context.Profile, context.Channel, Modulation, context.StoredCode);
        CodeDesign = PartCatalog.Selected<CodePart>(context.Profile).Design(codeContext);
        _code = new(() => CodeDesign.Build(context.Cancellation));
    }

    public Modulation Modulation { get; }

    public ISymbolModel Symbols => Modulation.Symbols;

    public ICodeDesign CodeDesign { get; }

    /// <summary>It is constructed when it is first asked for.</summary>
    public IBlockCode Code => _code.Value;

    public int MessageBits => CodeDesign.MessageBits;

    public int CodeBits => CodeDesign.CodeBits;

    /// <summary>The unit in which coded bits are received.</summary>
    public BitGroup BitGroup => (Symbols as SlotSymbolModel)?.Code.BitGroup ?? BitGroup.Bit;

    internal string Description =>
        Modulation.Description is { } modulation ? $"{modulation}, {CodeDesign.Description}" : CodeDesign.Description;

    /// <summary>Only version 1 frames take their scheme and code from the catalogue.</summary>
    public static CodedModulation Of(LinkParts link) => Version1Design.Of(link).Coding;
}
