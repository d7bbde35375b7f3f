using FsoLink.Coding;
using FsoLink.Coding.Trellises;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>The turbo code that a profile describes.</summary>
internal sealed class TurboDesign : ICodeDesign
{
    private readonly TurboDecoding _decoding;

    public TurboDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        context.RequirePlain();
        MessageBits = profile.Find(CodeKeys.K) ?? (profile.Find(CodeKeys.N) ?? 1024) / 2;
        CodeBits = profile.Find(CodeKeys.N) ?? 2 * MessageBits;
        profile.Require(
            CodeKeys.K,
            MessageBits is >= TurboCode.LeastMessageBits and <= TurboCode.MostMessageBits,
            $"{TurboCode.LeastMessageBits} to {TurboCode.MostMessageBits} for a turbo code"
        );
        int least = MessageBits + TurboCode.TailBits;
        int most = 3 * MessageBits + TurboCode.TailBits;
        profile.Require(
            CodeKeys.N,
            CodeBits >= least && CodeBits <= most,
            $"{least} to {most} for a turbo code with this {CodeKeys.K.Key}"
        );
        _decoding = new TurboDecoding(
            profile.Find(CodeKeys.Iterations) ?? 8,
            (float)profile.Get(CodeKeys.Scale),
            profile.Get(CodeKeys.EarlyStop)
        );
    }

    public static CodePart Part =>
        new(
            "turbo",
            context => new TurboDesign(context),
            SettingUse.In(Work.Receive, CodeKeys.Iterations, CodeKeys.Scale, CodeKeys.EarlyStop)
        );

    public int MessageBits { get; }

    public int CodeBits { get; }

    public string Description => $"turbo ({CodeBits},{MessageBits}), {_decoding.Iterations} iterations";

    public IBlockCode Build(CancellationToken cancellation) => new TurboCode(MessageBits, CodeBits, _decoding);
}
