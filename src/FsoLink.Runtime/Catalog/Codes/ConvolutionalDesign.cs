using FsoLink.Coding;
using FsoLink.Coding.Trellises;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>The (7,5) convolutional code. Around a STECC, its decoder joins that receiver's iterations.</summary>
internal sealed class ConvolutionalDesign : ICodeDesign
{
    private readonly ConvolutionalCode _code;
    private readonly SteccCode? _inner;

    public ConvolutionalDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        context.RequirePlain();
        int messageBits = profile.Find(CodeKeys.K)
            ?? Math.Max(1, (profile.Find(CodeKeys.N) ?? 1024) / 2 - ConvolutionalCode.Memory);
        _code = new ConvolutionalCode(messageBits, profile.Get(ModulationKeys.Llr) == "exact");
        _inner = (context.Symbols as SlotSymbolModel)?.Code as SteccCode;
        profile.Require(CodeKeys.K, _code.CodeBits <= 65536, "up to 32766 for a convolutional code");
        profile.Require(
            CodeKeys.N,
            (profile.Find(CodeKeys.N) ?? _code.CodeBits) == _code.CodeBits,
            $"auto, or 2 ({CodeKeys.K.Key} + 2), for a convolutional code"
        );
    }

    public static CodePart Part =>
        new(
            "convolutional",
            context => new ConvolutionalDesign(context),
            SettingUse.In(Work.Receive, ModulationKeys.Llr)
        );

    public int MessageBits => _code.MessageBits;

    public int CodeBits => _inner is null ? _code.CodeBits : ConcatenatedCode.PaddedBits(_code.CodeBits, _inner);

    public string Description => $"convolutional (7,5) in blocks of {MessageBits} bits";

    public IBlockCode Build(CancellationToken cancellation) =>
        _inner is null ? _code : new ConcatenatedCode(_code, _inner);

    public LinkProfile Pin(LinkProfile profile) => profile.With(CodeKeys.N, _code.CodeBits);
}
