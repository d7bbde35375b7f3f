// A part that a program registers itself: here an equaliser, checked and then put against a slow laser.
using FsoLink.Dsp.Equalization;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Settings;

Setting<int> feedbackTaps = Setting.Whole("receiver.feedbackTaps", "2", 0, 8, "Taps on past decisions.");
IEqualizer Create(LinkProfile profile, int levels) =>
    new AdaptiveEqualizer(
        new EqualizerSettings
        {
            Levels = levels,
            ForwardTaps = 5,
            FeedbackTaps = profile.Get(feedbackTaps),
        }
    );

PartCatalog catalog = PartCatalog.BuiltIn.WithEqualizer("mine", Create, feedbackTaps);
LinkProfile link = catalog.Load("ook-polar").With("receiver.equalizer=mine", "frontEnd.laserBandwidth=500kHz");

IReadOnlyList<string> faults = PartChecks.OfEqualizer(() => Create(link, levels: 2));
Console.WriteLine(faults.Count == 0 ? "It keeps its contract." : string.Join('\n', faults));

LinkReport report = Link.Run(
    link,
    new RunOptions
    {
        Frames = 500,
        Unpaced = true,
        Seed = 1,
    }
);
Console.WriteLine(
    $"{report.FramesReceived} of {report.FramesSent} frames; {report.PreFecBer:0.0e0} wrong before decoding."
);
return faults.Count == 0 && report.Fer < 0.05 ? 0 : 1;
