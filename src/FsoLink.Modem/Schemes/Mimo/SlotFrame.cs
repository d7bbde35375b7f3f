using System.Numerics;
using System.Runtime.CompilerServices;
using FsoLink.Coding;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// Where things lie in a frame of slots, counted from the end of the sync header: training, then runs of data with a
/// group of pilots before and after each. All known slots have the full swing. Where that is more than twice the mean,
/// dark slots make up for it.
/// </summary>
internal sealed class SlotFrame
{
    public const int TrainingSlots = 64;
    public const int PilotSlots = 8;

    private const ulong TrainingSeed = 6;

    public SlotFrame(ISlotCode code, int words, SyncHeaderFormat sync, int pilotSpacing)
    {
        PilotBoost = (int)code.PeakIntensity / 2;
        DataSlots = words * code.Slots;
        RunSlots = pilotSpacing * PilotBoost;
        GroupSlots = PilotSlots * PilotBoost;
        FirstPilot = (sync.Symbols + TrainingSlots) * PilotBoost - sync.Symbols;
        Runs = (DataSlots + RunSlots - 1) / RunSlots;
    }

    /// <summary>One row for each laser. They are orthogonal to each other, to a level and to a slope.</summary>
    public static float[][] Pilots { get; } =
    [
        [1, 1, -1, -1, -1, -1, 1, 1],
        [1, -1, -1, 1, 1, -1, -1, 1],
    ];

    /// <summary>Likewise: the first balanced words of a random stream.</summary>
    public static float[][] Training { get; } = MakeTraining();

    /// <summary>The mean light of the known slots over that of the whole frame.</summary>
    public int PilotBoost { get; }

    public int DataSlots { get; }

    public int RunSlots { get; }

    public int Runs { get; }

    public int BodySlots => PilotStart(Runs) + GroupSlots;

    private int GroupSlots { get; }

    private int FirstPilot { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PilotStart(int group) => FirstPilot + group * GroupSlots + Math.Min(group * RunSlots, DataSlots);

    public int RunStart(int run) => PilotStart(run) + GroupSlots;

    public int RunLength(int run) => Math.Min(RunSlots, DataSlots - run * RunSlots);

    /// <summary>
    /// How far from the pilots before a run to those after it its first slot lies, from 0 to 1, and how much
    /// further each next one does.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float First, float PerSlot) SharesOf(int run)
    {
        float perSlot = 1f / (PilotStart(run + 1) - PilotStart(run));
        float slotsFromPilots = GroupSlots - (PilotSlots - 1) / 2f;
        return (slotsFromPilots * perSlot, perSlot);
    }

    /// <summary>Writes one laser's drive for a body whose data slots are all dark.</summary>
    public void WriteKnown(int laser, Span<float> body)
    {
        body.Fill(-1);
        Training[laser].CopyTo(body);
        for (int group = 0; group <= Runs; group++)
        {
            Pilots[laser].CopyTo(body[PilotStart(group)..]);
        }
    }

    private static float[][] MakeTraining()
    {
        var random = new SplitMix64(TrainingSeed);
        return
        [
            .. Enumerable
                .Range(0, int.MaxValue)
                .Select(_ => random.Next())
                .Where(word => BitOperations.PopCount(word) == TrainingSlots / 2)
                .Take(2)
                .Select(word =>
                    Enumerable.Range(0, TrainingSlots).Select(slot => (word >> slot & 1) == 0 ? -1f : 1f).ToArray()
                ),
        ];
    }
}
