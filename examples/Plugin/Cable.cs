using FsoLink.Hardware;

namespace Plugin;

/// <summary>A front end that is a wire from the output to the input. Put your device's calls in its place.</summary>
public sealed class Cable(double gain) : ISampleDevice
{
    private float[] _inFlight = [];
    private int _count;

    public bool IsRealTime => false;

    public void Write(ReadOnlySpan<float> drive)
    {
        if (_inFlight.Length < drive.Length)
        {
            _inFlight = new float[drive.Length];
        }

        drive.CopyTo(_inFlight);
        _count = drive.Length;
    }

    public int Read(Span<float> received, out long droppedBefore)
    {
        int count = _count;
        for (int i = 0; i < count; i++)
        {
            received[i] = (float)(gain * _inFlight[i]);
        }

        _count = 0;
        droppedBefore = 0;
        return count;
    }

    public void Dispose() { }
}
