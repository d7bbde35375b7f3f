// Multipulse PPM, with two pulses in five slots. Its words become a setting, so the tool needs no plug-in to run it.
using System.Numerics;
using FsoLink.Experiments;
using FsoLink.Runtime;

LinkProfile profile = LinkProfile.Load().WithModulation(new TwoOfFive());
if (args is [string path])
{
    File.WriteAllText(path, profile.ToJson());
}

Console.WriteLine($"FER at 4 dB: {Sweep.Run(profile, new SweepOptions { Points = [4] })[0].Fer}");
LinkReport report = Link.Run(
    profile,
    new RunOptions
    {
        Frames = 1000,
        Unpaced = true,
        Seed = 1,
    }
);
return report.FramesReceived == 1000 ? 0 : 1;

internal sealed class TwoOfFive : IModulation
{
    private static readonly int[] Masks =
    [
        .. Enumerable.Range(0, 32).Where(mask => BitOperations.PopCount((uint)mask) == 2),
    ];

    public int Bits => 3;

    public int Slots => 5;

    public void Map(int word, Span<double> light)
    {
        for (int slot = 0; slot < Slots; slot++)
        {
            light[slot] = Masks[word] >> slot & 1;
        }
    }
}
