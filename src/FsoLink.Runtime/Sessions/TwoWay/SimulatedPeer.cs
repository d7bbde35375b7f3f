using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Sessions.TwoWay;

/// <summary>
/// The far end of a simulated link, as a front end: this end's drive goes through the bench to it, and what it sends
/// comes back. Both ends move a block at a time together, so a seed gives the same run on any host, paced or not.
/// </summary>
internal sealed class SimulatedPeer : IFrontEnd, IDrive, IClosable
{
    private readonly Bench _bench;
    private readonly SimulatedBench _wayBack;
    private readonly IAirTransmitter _nearTransmitter;
    private readonly IAirTransmitter _farTransmitter;
    private readonly IAirReceiver _farReceiver;
    private readonly SampleBlock _drive;
    private readonly SampleBlock _atFarEnd;
    private readonly Func<bool> _isOver;

    // Holds a token whenever this end has taken in all the samples that it was given.
    private readonly Handoff<object> _settled = Handoff<object>.Filled(1, () => new object());
    private int _blocksOwed;

    /// <param name="bench">The way there, with the lasers and the pace.</param>
    /// <param name="nearTransmitter">This end's.</param>
    /// <param name="farEnd">The other end's link layer.</param>
    /// <param name="farAir">The format as that end receives it.</param>
    /// <param name="isOver">Whether the link has ended.</param>
    public SimulatedPeer(
        Bench bench,
        IAirTransmitter nearTransmitter,
        LinkEnd farEnd,
        IAirFormat farAir,
        Func<bool> isOver
    )
    {
        _bench = bench;
        _wayBack = bench.Simulation!.CreateWayBack();
        _nearTransmitter = nearTransmitter;
        _farTransmitter = AdaptiveFormat.CreateTransmitter(farEnd);
        var farDecoder = new InlineDecoder(farAir, new FrameTally(() => PayloadPlan.Endless) { Observer = farEnd });
        _farReceiver = farAir.CreateReceiver(bench.Layout, farDecoder);
        _drive = new SampleBlock(farAir.DriveLayout, bench.BlockSamples);
        _atFarEnd = new SampleBlock(bench.Layout, bench.BlockCapacity);
        _isOver = isOver;
    }

    public SampleLayout Layout => _bench.Layout;

    public int BlockCapacity => _bench.BlockCapacity;

    public bool IsRealTime => false;

    public bool IsLive => true;

    /// <summary>This end has decoded and delivered the last block.</summary>
    public void NoteSettled() => _settled.Put(this);

    public bool Read(SampleBlock block)
    {
        // The far end works on its block while this end's threads work on theirs.
        _farReceiver.Push(_atFarEnd);
        if (_settled.Take() is null || _isOver() || !_bench.Read(_atFarEnd))
        {
            _bench.Close();
            return false;
        }

        // If the host fell behind, the bench has skipped blocks, and the way back skips as many.
        _farTransmitter.Level = _nearTransmitter.Level;
        block.DroppedBefore = 0;
        for (; _blocksOwed > 1; _blocksOwed--)
        {
            block.DroppedBefore += _wayBack.Skip(Fill(_farTransmitter));
        }

        _blocksOwed = 0;
        _wayBack.Process(Fill(_farTransmitter), block);
        return true;
    }

    SampleBlock IDrive.Next()
    {
        _blocksOwed++;
        return Fill(_nearTransmitter);
    }

    public void Close() => _settled.Close();

    public void Dispose() => Close();

    private SampleBlock Fill(IAirTransmitter transmitter)
    {
        transmitter.Read(_drive, _drive.Capacity);
        return _drive;
    }
}
