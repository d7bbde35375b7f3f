using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Runs the transmitter on its own thread, a few blocks ahead of the front end.</summary>
internal sealed class TransmitStage : IDrive
{
    private const int BlocksAhead = 8;

    private readonly Handoff<SampleBlock> _free;
    private readonly Handoff<SampleBlock> _filled;
    private readonly IAirTransmitter? _transmitter;
    private SampleBlock? _lent;

    public TransmitStage(StageGroup stages, IAirTransmitter? transmitter, SampleLayout layout, int blockSamples)
    {
        _transmitter = transmitter;
        _free = stages.Own(
            Handoff<SampleBlock>.Filled(BlocksAhead, () => new SampleBlock(layout, blockSamples)),
            feedsSource: true
        );
        _filled = stages.Own(new Handoff<SampleBlock>(BlocksAhead), feedsSource: true);

        // A peer that closes its streams leaves the last blocks untaken.
        stages.CaptureEnded += _free.Close;
        void Transmit()
        {
            while (!stages.IsStopping && _free.Take() is { } block && transmitter?.Read(block, blockSamples) == true)
            {
                _filled.Put(block);
            }
        }

        stages.Add("transmit", Transmit, _filled, isSource: true);
    }

    public bool IsEnding => _transmitter is { PayloadEnded: true };

    public SampleBlock? Next()
    {
        if (_lent is not null)
        {
            _free.Put(_lent);
        }

        return _lent = _filled.Take();
    }
}
