using System.Diagnostics;
using FsoLink.Dsp;
using FsoLink.Hardware;

namespace FsoLink.Benchmarks;

/// <summary>
/// Stands where an SDR would: gives stored blocks so many times over, and takes a block of any drive for each.
/// </summary>
internal sealed class Player(IReadOnlyList<SampleBlock> blocks, int passes) : IFrontEnd
{
    private IDrive? _drive;
    private int _played;
    private long _samples;

    /// <summary>If given, no block comes before its last sample is due.</summary>
    public double? SampleRate { get; init; }

    public Stopwatch Clock { get; } = new();

    public SampleLayout Layout => blocks[0].Layout;

    public int BlockCapacity => blocks[0].Capacity;

    public bool IsRealTime => SampleRate is not null;

    public void Start(IDrive drive, CancellationToken cancellation) => _drive = drive;

    public bool Read(SampleBlock block)
    {
        Clock.Start();
        SampleBlock stored = blocks[_played % blocks.Count];
        _samples += stored.Length;
        while (_samples / SampleRate > Clock.Elapsed.TotalSeconds)
        {
            Thread.Sleep(1);
        }

        _drive?.Next();
        for (int plane = 0; plane < Layout.Planes; plane++)
        {
            stored.Plane(plane).CopyTo(block.Plane(plane));
        }

        block.Length = stored.Length;
        block.DroppedBefore = 0;
        return _played++ < passes * blocks.Count;
    }

    public void Dispose() => Clock.Stop();
}
