using FsoLink.Coding;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>One value of code.kind, with its settings checked.</summary>
[Experimental("FsoLinkInternal")]
public interface ICodeDesign
{
    int MessageBits { get; }

    int CodeBits { get; }

    string Description { get; }

    IBlockCode Build(CancellationToken cancellation);

    /// <summary>What a recording must hold to build the same code anywhere, beyond the settings.</summary>
    string? Store(IBlockCode code) => null;

    /// <summary>Writes down whatever was left at auto and could come out otherwise later.</summary>
    LinkProfile Pin(LinkProfile profile) => profile;
}
