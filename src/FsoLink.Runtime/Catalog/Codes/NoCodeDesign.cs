using FsoLink.Coding;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>No coding: blocks of bits, decided by sign.</summary>
internal sealed class NoCodeDesign(CodeContext context) : ICodeDesign
{
    public static CodePart Part => new("none", context => new NoCodeDesign(context), []);

    public int MessageBits { get; } =
        context.Profile.Find(CodeKeys.K) ?? context.Profile.Find(CodeKeys.N) ?? context.Modulation.UncodedBits;

    public int CodeBits => MessageBits;

    public string Description => $"no code, blocks of {MessageBits} bits";

    public IBlockCode Build(CancellationToken cancellation) => new Uncoded(MessageBits);
}
