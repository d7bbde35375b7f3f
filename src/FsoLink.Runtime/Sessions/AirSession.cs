using System.Numerics.Tensors;
using FsoLink.Captures.Pipes;
using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Hardware.FrontEnds.Streams;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Catalog.FrontEnds.Streams;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Sessions;

/// <summary>What ended an <see cref="AirSession"/>.</summary>
[Experimental("FsoLinkInternal")]
public enum AirEnding
{
    InputClosed,
    OutputClosed,
    Stopped,
    Stalled,
}

/// <summary>What went through the simulated channel, in samples per channel.</summary>
[Experimental("FsoLinkInternal")]
public sealed record AirReport(StreamPort Input, StreamPort Output, long SamplesIn, long SamplesOut, AirEnding Ending)
{
    public HardwareException? Fault { get; init; }
}

/// <summary>The simulated bench as a filter between two streams. It has no clock: its peers set the pace.</summary>
[Experimental("FsoLinkInternal")]
public static class AirSession
{
    private const int BlockSamples = 16384;

    public static AirReport Run(LinkParts link, PipeAddress from, PipeAddress to, ulong seed, CancellationToken stop)
    {
        var streams = new StreamDesign(link.Profile, link.Format.Light) { Limits = Limits(link.Profile) };
        StreamPort input = streams.DrivePort(from);
        StreamPort output = streams.ReceivePort(to);
        BenchModel model = BenchDesign.Model(link);
        var bench = new SimulatedBench(model, BlockSamples, seed);
        using var reader = new BlockReader(input, BlockSamples, stop);
        using var writer = new BlockWriter(output, bench.ReceiveCapacity, link.SampleRate, stop);
        AirReport Report(AirEnding ending) => new(input, output, reader.Samples, writer.Samples, ending);
        try
        {
            bool isWhole = Filter(reader, input.Layout, bench, BenchDesign.TailSamples(model), writer);
            AirEnding closing = isWhole ? AirEnding.InputClosed : AirEnding.OutputClosed;
            return Report(stop.IsCancellationRequested ? AirEnding.Stopped : closing);
        }
        catch (TimeoutException error)
        {
            return Report(AirEnding.Stalled) with { Fault = new HardwareException(error.Message, error) };
        }
    }

    // No laser hangs on a filter, and it cannot tell a peer that is still starting from one that has stalled.
    private static PipeLimits Limits(LinkProfile profile)
    {
        TimeSpan connect = profile.Time(StreamKeys.ConnectTimeout);
        bool isStated = profile.States(FrontEndKeys.StreamTimeout);
        return new PipeLimits(connect, isStated ? profile.Time(FrontEndKeys.StreamTimeout) : connect);
    }

    // False if the output closed first.
    private static bool Filter(
        BlockReader reader,
        SampleLayout driveLayout,
        SimulatedBench bench,
        long tailSamples,
        BlockWriter writer
    )
    {
        var drive = new SampleBlock(driveLayout, BlockSamples);
        var received = new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity);
        while (reader.Read(drive))
        {
            ClearNonFinite(drive);
            bench.Process(drive, received);
            if (!writer.Write(received))
            {
                return false;
            }
        }

        // What is still in flight is pushed out by a drive of zero.
        var silence = new SampleBlock(driveLayout, BlockSamples);
        for (long left = reader.Samples > 0 ? tailSamples : 0; left > 0; left -= silence.Length)
        {
            silence.Length = (int)Math.Min(left, BlockSamples);
            bench.Process(silence, received);
            if (!writer.Write(received))
            {
                return false;
            }
        }

        return writer.Flush();
    }

    // One would stay in the bench's filters for good.
    private static void ClearNonFinite(SampleBlock block)
    {
        for (int plane = 0; plane < block.Layout.Planes; plane++)
        {
            Span<float> values = block.Plane(plane)[..block.Length];
            if (TensorPrimitives.IsFiniteAll<float>(values))
            {
                continue;
            }

            foreach (ref float value in values)
            {
                value = float.IsFinite(value) ? value : 0;
            }
        }
    }
}
