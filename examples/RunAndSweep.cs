// A link on the simulated bench, and two points of its error curve.
using FsoLink.Experiments;
using FsoLink.Runtime;

LinkProfile profile = LinkProfile.Load("ook-polar").With("channel.snrDb=12", "interleaver.span=50ms");

LinkReport report = Link.Run(
    profile,
    new RunOptions
    {
        Frames = 5000,
        Unpaced = true,
        Seed = 1,
    }
);
Console.WriteLine($"{report.FramesReceived} of {report.FramesSent} frames at {report.SnrDb:0.0} dB");

foreach (SweepPoint point in Sweep.Run(profile, new SweepOptions { Points = [3, 4] }))
{
    Console.WriteLine($"{point.SnrDb} dB: frame error rate {point.FerLow:0.0000} to {point.FerHigh:0.0000}");
}

return report.Fault is null && report.Fer < 1e-3 ? 0 : 1;
