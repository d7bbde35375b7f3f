using FsoLink.Coding;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>A user's code. It fixes its own size.</summary>
internal sealed class OwnCodeDesign : ICodeDesign
{
    private readonly BlockCode _code;

    public OwnCodeDesign(CodeContext context, BlockCode code)
    {
        context.RequireSize(code.MessageBits, code.CodeBits, "the code fixes it");
        _code = code;
        Description = $"{context.Profile.Get(CodeKeys.Kind)} ({CodeBits},{MessageBits})";
    }

    public int MessageBits => _code.MessageBits;

    public int CodeBits => _code.CodeBits;

    public string Description { get; }

    public IBlockCode Build(CancellationToken cancellation) => CodeAdapters.Packed(_code);
}
