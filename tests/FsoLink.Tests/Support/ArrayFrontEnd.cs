using FsoLink.Dsp;
using FsoLink.Hardware;

namespace FsoLink.Tests.Support;

/// <summary>
/// Gives an array's samples, and calls <paramref name="atEnd"/> before it says that there are no more.
/// </summary>
internal sealed class ArrayFrontEnd(float[] samples, bool isRealTime, Action? atEnd) : IFrontEnd
{
    private int _position;

    public SampleLayout Layout => SampleLayout.SingleReal;

    public int BlockCapacity => 10_000;

    public bool IsRealTime => isRealTime;

    public bool Read(SampleBlock block)
    {
        block.Length = Math.Min(BlockCapacity, samples.Length - _position);
        block.DroppedBefore = 0;
        samples.AsSpan(_position, block.Length).CopyTo(block.Plane(0));
        _position += block.Length;
        if (block.Length == 0)
        {
            atEnd?.Invoke();
        }

        return block.Length > 0;
    }

    public void Dispose() { }
}
