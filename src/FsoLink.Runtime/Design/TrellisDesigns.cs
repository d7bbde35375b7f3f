using FsoLink.Coding;
using FsoLink.Coding.Trellises;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The turbo code that a profile describes.</summary>
internal sealed class TurboDesign : ICodeDesign
{
    private const int LeastBits = 40;
    private const int MostBits = 21_840;

    private readonly TurboDecoding _decoding;

    public TurboDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        context.RequirePlain();
        MessageBits = profile.Find(Keys.CodeK) ?? (profile.Find(Keys.CodeN) ?? 1024) / 2;
        CodeBits = profile.Find(Keys.CodeN) ?? 2 * MessageBits;
        profile.Require(
            Keys.CodeK,
            MessageBits is >= LeastBits and <= MostBits,
            $"{LeastBits} to {MostBits} for a turbo code"
        );
        int least = MessageBits + TurboCode.TailBits;
        int most = 3 * MessageBits + TurboCode.TailBits;
        profile.Require(
            Keys.CodeN,
            CodeBits >= least && CodeBits <= most,
            $"{least} to {most} for a turbo code with this {Keys.CodeK.Key}"
        );
        _decoding = new TurboDecoding(
            profile.Find(Keys.CodeIterations) ?? 8,
            (float)profile.Get(Keys.CodeScale),
            profile.Get(Keys.CodeEarlyStop)
        );
    }

    public int MessageBits { get; }

    public int CodeBits { get; }

    public string Description => $"turbo ({CodeBits},{MessageBits}), {_decoding.Iterations} iterations";

    public IBlockCode Build(CancellationToken cancellation) => new TurboCode(MessageBits, CodeBits, _decoding);
}

/// <summary>The (7,5) convolutional code. Around a STECC, its decoder joins that receiver's iterations.</summary>
internal sealed class ConvolutionalDesign : ICodeDesign
{
    private readonly ConvolutionalCode _code;
    private readonly SteccCode? _inner;

    public ConvolutionalDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        context.RequirePlain();
        int messageBits = profile.Find(Keys.CodeK)
            ?? Math.Max(1, (profile.Find(Keys.CodeN) ?? 1024) / 2 - ConvolutionalCode.Memory);
        _code = new ConvolutionalCode(messageBits, profile.Get(Keys.ModulationLlr) == "exact");
        _inner = (context.Symbols as SlotSymbolModel)?.Code as SteccCode;
        profile.Require(Keys.CodeK, _code.CodeBits <= 65536, "up to 32766 for a convolutional code");
        profile.Require(
            Keys.CodeN,
            (profile.Find(Keys.CodeN) ?? _code.CodeBits) == _code.CodeBits,
            $"auto, or 2 ({Keys.CodeK.Key} + 2), for a convolutional code"
        );
    }

    public int MessageBits => _code.MessageBits;

    public int CodeBits => _inner is null ? _code.CodeBits : ConcatenatedCode.PaddedBits(_code.CodeBits, _inner);

    public string Description => $"convolutional (7,5) in blocks of {MessageBits} bits";

    public IBlockCode Build(CancellationToken cancellation) =>
        _inner is null ? _code : new ConcatenatedCode(_code, _inner);

    public LinkProfile Pin(LinkProfile profile) => profile.With(Keys.CodeN, _code.CodeBits);
}
