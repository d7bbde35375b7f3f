using System.Numerics.Tensors;

namespace FsoLink.Optics.Fading;

/// <summary>Several paths at once, each with a fixed gain of its own. They fill equal rows.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PathFades((IFading Fading, float Gain)[] paths) : IFading
{
    public void Fill(Span<float> gains)
    {
        int length = gains.Length / paths.Length;
        for (int path = 0; path < paths.Length; path++)
        {
            Span<float> row = gains.Slice(path * length, length);
            paths[path].Fading.Fill(row);
            if (paths[path].Gain != 1)
            {
                TensorPrimitives.Multiply(row, paths[path].Gain, row);
            }
        }
    }
}
