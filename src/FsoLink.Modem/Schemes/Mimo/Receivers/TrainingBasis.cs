using System.Numerics.Tensors;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>What a frame's training slots hold on a flat channel: a level, a slope and each laser's sequence.</summary>
internal static class TrainingBasis
{
    public const int Axes = 4;
    public const int FirstLaserAxis = 2;

    private static readonly float[][] Orthonormal = Make();

    /// <summary>Takes each axis out of the slots, and writes how much of it they held.</summary>
    public static void Project(Span<float> slots, Span<float> parts) => Project(Orthonormal, slots, parts);

    private static void Project(ReadOnlySpan<float[]> axes, Span<float> slots, Span<float> parts)
    {
        for (int axis = 0; axis < axes.Length; axis++)
        {
            parts[axis] = TensorPrimitives.Dot(slots, axes[axis]);
            TensorPrimitives.MultiplyAdd(axes[axis], -parts[axis], slots, slots);
        }
    }

    private static float[][] Make()
    {
        float[][] axes =
        [
            [.. Enumerable.Repeat(1f, SlotFrame.TrainingSlots)],
            [.. Enumerable.Range(0, SlotFrame.TrainingSlots).Select(slot => (float)slot)],
            [.. SlotFrame.Training[0]],
            [.. SlotFrame.Training[1]],
        ];
        for (int axis = 0; axis < Axes; axis++)
        {
            Project(axes.AsSpan(0, axis), axes[axis], new float[Axes]);
            TensorPrimitives.Divide(axes[axis], TensorPrimitives.Norm(axes[axis]), axes[axis]);
        }

        return axes;
    }
}
