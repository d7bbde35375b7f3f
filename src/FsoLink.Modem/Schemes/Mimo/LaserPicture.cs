using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// Draws two lasers' drives apart, by zero forcing. The detector does better than this picture, since it does not
/// amplify the noise.
/// </summary>
internal static class LaserPicture
{
    public static void Add(SignalScope scope, ISlotCode code, Tiles observation)
    {
        scope.Kind = code.HasQuadrature ? ScopeKind.Constellation : ScopeKind.Lasers;
        for (int word = 0; word < observation.Words && scope.WantsPoints; word++)
        {
            (float first, float second) = Drives(observation, word, slot: 0);
            if (code.HasQuadrature)
            {
                first = (first - Drives(observation, word, 2).First) / 2;
                second = (Drives(observation, word, 1).First - Drives(observation, word, 3).First) / 2;
            }

            scope.Add(first, second);
        }
    }

    /// <summary>
    /// Each laser's drive in each data slot. Two lasers that the apertures cannot tell apart give NaN or noise.
    /// </summary>
    public static void AddDrives(List<float> drives, ISlotCode code, Tiles observation)
    {
        for (int index = 0; index < observation.Words * code.Slots; index++)
        {
            (int word, int slot) = Math.DivRem(index, code.Slots);
            if (code.Lasers == 1)
            {
                float Row(int row) =>
                    observation.Values[observation.IndexOf(slot * Observation.RowsPerSlot + row, word)];
                drives.Add(Row(Observation.Z1) / Row(Observation.G11));
                continue;
            }

            (float first, float second) = Drives(observation, word, slot);
            drives.Add(first);
            drives.Add(second);
        }
    }

    private static (float First, float Second) Drives(Tiles observation, int word, int slot)
    {
        int start = observation.IndexOf(slot * Observation.RowsPerSlot, word);
        float Row(int row) => observation.Values[start + row * Vector<float>.Count];
        float z1 = Row(Observation.Z1);
        float z2 = Row(Observation.Z2);
        float g11 = Row(Observation.G11);
        float g22 = Row(Observation.G22);
        float g12 = Row(Observation.G12);
        float determinant = g11 * g22 - g12 * g12;
        return ((g22 * z1 - g12 * z2) / determinant, (g11 * z2 - g12 * z1) / determinant);
    }
}
