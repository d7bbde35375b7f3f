using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Benchmarks;

/// <summary>
/// The SNR at which a tenth of the frames fail, in each kind of room. The ideal bound is a canceller that leaves
/// nothing, which is the dark room with no cleaner. Every room has the same noise, so the differences are exact to
/// far less than the thresholds themselves.
/// </summary>
internal static class RoomLosses
{
    private const double TargetFer = 0.1;
    private const int Bisections = 6;
    private const double BracketDb = 0.25;

    private static readonly (string Name, string Settings)[] Rooms =
    [
        ("dark", ""),
        ("flicker", "room.flicker=30"),
        ("ballast", "room.lines=45kHz room.linePeaks=6"),
        ("drifting ballast", "room.lines=45kHz room.linePeaks=6 room.wanderPpm=20000 room.wanderRate=100Hz"),
        ("switching supply", "room.lines=150kHz room.linePeaks=2 room.lineHarmonics=7"),
        ("three stations", "room.lines=603kHz,810kHz,1089kHz room.linePeaks=1.2 room.lineModulation=0.5"),
        ("line in the band", "room.lines={0} room.linePeaks=2"),
        ("lamp at 200 Hz", "room.lampRate=200Hz room.lampHeight=20"),
        ("lamp at 1 kHz", "room.lampRate=1kHz room.lampHeight=20"),
        ("lamp at 20 kHz", "room.lampRate=20kHz room.lampHeight=4"),
        ("impulses", "room.impulseRate=1kHz room.impulsePeak=30 room.impulseRing={0}"),
    ];

    public static void Run()
    {
        Measure("ook-polar", frames: 1000, inBand: "600kHz", lowestDb: 0);
        Measure("ofdm-clipped", frames: 100, inBand: "3.7MHz", lowestDb: 2);
    }

    private static void Measure(string name, int frames, string inBand, double lowestDb)
    {
        LinkProfile fading = LinkProfile.Load(name).With("code.designSnrDb=10", "frontEnd.adcBits=16");
        LinkProfile steady = fading.With("channel.fading=none");
        double boundDb = Threshold(steady.With("receiver.cleaner=none"), frames, lowestDb);
        Console.WriteLine($"  {name}: the bound is {boundDb:0.00} dB");
        foreach ((string room, string settings) in Rooms)
        {
            string[] assignments = settings.Replace("{0}", inBand).Split(' ', StringSplitOptions.RemoveEmptyEntries);
            Print(room, Threshold(steady.With(assignments), frames, lowestDb) - boundDb);
        }

        double fadingBoundDb = Threshold(fading.With("receiver.cleaner=none"), frames, lowestDb);
        Print("dark, with the profile's fading", Threshold(fading, frames, lowestDb) - fadingBoundDb);
    }

    private static void Print(string room, double lossDb) => Console.WriteLine($"    {room, -32} {lossDb:0.00} dB");

    // Bisects 16 dB, and interpolates within the last bracket.
    private static double Threshold(LinkProfile profile, int frames, double lowestDb)
    {
        double lowDb = lowestDb;
        double lowFer = 1;
        double highFer = 0;
        for (int step = Bisections - 1; step >= 0; step--)
        {
            double snrDb = lowDb + BracketDb * (1 << step);
            var link = new LinkParts(profile.With(FormattableString.Invariant($"channel.snrDb={snrDb}")));
            FrameTally tally = InlineLink.Run(link, BenchDesign.Model(link), frames, seed: 1, CancellationToken.None);
            double fer = 1 - (double)tally.Received / frames;
            if (fer > TargetFer)
            {
                lowDb = snrDb;
                lowFer = fer;
            }
            else
            {
                highFer = fer;
            }
        }

        return lowDb + BracketDb * (lowFer - TargetFer) / (lowFer - highFer);
    }
}
