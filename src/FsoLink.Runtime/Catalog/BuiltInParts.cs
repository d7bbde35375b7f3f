using FsoLink.Modem.Equalization;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Cleaners;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Codes.Ldpc;
using FsoLink.Runtime.Catalog.Codes.Polar;
using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Catalog.FrontEnds.Streams;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Catalog.Schemes.Ofdm;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Catalog.Schemes.Stecc;

namespace FsoLink.Runtime.Catalog;

/// <summary>The parts that FsoLink comes with. A new one is a folder here, and a line in <see cref="All"/>.</summary>
internal static class BuiltInParts
{
    public static Part[] All =>
        [
            Version1Design.Part,
            AdaptiveDesign.Part,
            HpeDesign.Part,
            NoCodeDesign.Part,
            PolarDesign.Part,
            LdpcDesign.Part,
            TurboDesign.Part,
            ConvolutionalDesign.Part,
            OokDesign.Part,
            OfdmDesign.Part,
            PamDesign.Part,
            PpmDesign.Part,
            SteccDesign.Part,
            CodebookDesign.Part,
            EqualizerPart.BuiltIn("auto", EqualizerKind.Auto),
            EqualizerPart.BuiltIn("none", EqualizerKind.None),
            EqualizerPart.BuiltIn("linear", EqualizerKind.Linear),
            EqualizerPart.BuiltIn("dfe", EqualizerKind.DecisionFeedback),
            EqualizerPart.BuiltIn("volterra", EqualizerKind.Volterra),
            CleanerPart.Auto,
            CleanerPart.None,
            FadingLaws.None,
            FadingLaws.GammaGamma,
            FadingLaws.LogNormal,
            FadingLaws.Exponential,
            FadingLaws.Rayleigh,
            FadingLaws.Trace,
            BenchDesign.Part,
            SoapyDesign.Part,
            StreamDesign.Part,
        ];

    /// <summary>What is read whichever parts are chosen.</summary>
    public static SettingUse[] CommonUses { get; } =
    [
        .. SettingUse.In(Work.BothEnds, FrameKeys.Format),
        .. SettingUse.In(Work.Receive, CleanerPart.Key),
        .. ChannelDesign.Uses,
        .. IdealReceiver.Uses,
        .. BudgetDesign.Uses,
        .. FrontEndPart.CommonUses,
        .. LaserKeys.Uses,
    ];
}
