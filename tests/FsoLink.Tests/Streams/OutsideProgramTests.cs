namespace FsoLink.Tests.Streams;

/// <summary>A live link through the real GNU Radio, and through the real PulseAudio.</summary>
[Trait("Category", "Slow")]
[Collection(nameof(Heavy))]
public sealed class OutsideProgramTests : IDisposable
{
    private const string Run = $"\"$FSOLINK\" run --json {Pipes.Patient} --set frontEnd.tx=tx --set frontEnd.rx=rx";

    private readonly Scratch _scratch = new();

    [SkippableFact]
    public void NoFrameIsLostThroughGnuRadiosChannelModel()
    {
        string python = ChildProcess.Python("gnuradio");
        string script = $"""
            mkfifo tx rx
            {python} '{Repository.Root}/examples/gnuradio_channel.py' tx rx 0.2 >&2 & graph=$!
            {Run} --set frontEnd.sampleType=cf32_le --frames 1000
            wait $graph
            """;
        Outcome run = Pipes.RunIsolated(_scratch, script).Expect(0);
        Assert.Equal((1000, 1000, 0), (run["framesSent"], run["framesReceived"], run["bitErrors"]));

        // The flowgraph's own noise, resampler and oscillator all show.
        Assert.InRange(run["preFecBer"], 1e-6, 1e-2);
        Assert.Equal(-50, run["clockOffsetPpm"], tolerance: 1);
        Assert.Equal(1e-4 * 5e6, run["carrierOffsetHz"], tolerance: 10);
    }

    [SkippableFact]
    public void ALinkRunsThroughPulseAudiosNullSinkAt48Kilohertz()
    {
        Skip.If(
            ChildProcess.Run(".", "command -v pulseaudio && command -v pacat").Status != 0,
            "pulseaudio and pulseaudio-utils are not installed."
        );

        // The player buffers the whole transmission, so that a busy machine cannot starve it. The recorder opens its
        // FIFO both ways, so that it is already recording when the link starts.
        const string Script = $"""
            export XDG_RUNTIME_DIR=$PWD PULSE_SERVER=unix:$PWD/pulse.socket
            export DBUS_SYSTEM_BUS_ADDRESS=unix:path=$PWD/none DBUS_SESSION_BUS_ADDRESS=unix:path=$PWD/none
            pulseaudio -n --daemonize=no --exit-idle-time=-1 --realtime=no --high-priority=no --disable-shm \
              -L "module-native-protocol-unix socket=$PWD/pulse.socket auth-anonymous=1" \
              -L "module-null-sink sink_name=air format=s16le rate=48000 channels=1 norewinds=1" 2> pulse.log &
            until pactl list short sinks 2> /dev/null | grep -q air; do sleep 0.1; done
            mkfifo tx rx
            audio="--raw --format=float32le --rate=48000 --channels=1"
            parec $audio --latency-msec=50 --device=air.monitor 1<> rx &
            until pactl list short source-outputs | grep -q .; do sleep 0.1; done
            pacat $audio --latency-msec=10000 --device=air < tx &
            {Run} --set frontEnd.sampleRate=48kS/s --set modulation.samplesPerSymbol=4 \
              --set frontEnd.maxLatency=60s --unpaced --frames 30
            """;
        Outcome run = Pipes.RunIsolated(_scratch, Script).Expect(0);
        Assert.Equal((30, 30, 0), (run["framesSent"], run["framesReceived"], run["bitErrors"]));
    }

    public void Dispose() => _scratch.Dispose();
}
