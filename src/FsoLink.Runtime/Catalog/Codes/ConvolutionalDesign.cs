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
    private static readonly Setting<string> Layout = Setting.Choice(
        "code.layout",
        "shuffled",
        ["shuffled", "product"],
        "The convolutional code around a STECC: one shuffled codeword, or the paper's rows with no shuffle."
    );

    private readonly ConvolutionalCode _row;
    private readonly int _rows;
    private readonly OuterLayout? _layout;

    public ConvolutionalDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        context.RequirePlain();
        var inner = (context.Symbols as SlotSymbolModel)?.Code as SteccCode;
        bool isProduct = profile.Get(Layout) == "product";
        profile.Require(Layout, !isProduct || inner is not null, "shuffled, except around a STECC");
        _rows = isProduct ? inner!.TimeSlots : 1;

        int tailBits = _rows * ConvolutionalCode.Memory;
        int rowBits = Math.Max(1, ((profile.Find(CodeKeys.N) ?? 1024) / 2 - tailBits) / _rows);
        MessageBits = profile.Find(CodeKeys.K) ?? _rows * rowBits;
        profile.Require(CodeKeys.K, MessageBits % _rows == 0, $"a multiple of {_rows}, the rows of the product code");
        _row = new ConvolutionalCode(MessageBits / _rows, profile.Get(ModulationKeys.Llr) == "exact");
        _layout = inner is null ? null : new OuterLayout(_row, inner, isProduct);
        profile.Require(CodeKeys.K, UnpaddedBits <= 65536, $"up to {32768 - tailBits} for a convolutional code");
        profile.Require(
            CodeKeys.N,
            (profile.Find(CodeKeys.N) ?? UnpaddedBits) == UnpaddedBits,
            $"auto, or 2 ({CodeKeys.K.Key} + {tailBits}), for a convolutional code"
        );
    }

    public static CodePart Part =>
        new(
            "convolutional",
            context => new ConvolutionalDesign(context),
            [.. SettingUse.In(Work.Receive, ModulationKeys.Llr), .. SettingUse.In(Work.BothEnds, Layout)]
        );

    public int MessageBits { get; }

    public int CodeBits => _layout?.PaddedBits ?? UnpaddedBits;

    public string Description =>
        _rows > 1
            ? $"convolutional (7,5) in a product code of {_rows} x {_row.MessageBits} bits"
            : $"convolutional (7,5) in blocks of {MessageBits} bits";

    private int UnpaddedBits => _rows * _row.CodeBits;

    public IBlockCode Build(CancellationToken cancellation) => _layout is null ? _row : new ConcatenatedCode(_layout);

    public LinkProfile Pin(LinkProfile profile) => profile.With(CodeKeys.N, UnpaddedBits);
}
