using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.SigMF;
using FsoLink.Dsp;
using FsoLink.Runtime;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Tests.Dashboard;

public sealed class RollingRecorderTests : IDisposable
{
    private const int BlockSamples = 100;

    private readonly Scratch _scratch = new();

    // Blocks come far faster than the writer wakes, which is what a stalled disk looks like from here.
    [Fact]
    public void WhatTheDiskMissesIsMarkedSoEverySampleKeepsItsTime()
    {
        CaptureInfo info = RecordedLink.Describe(
            new LinkParts(LinkProfile.Load().With("frontEnd.sampleRate=1kS/s")),
            SampleLayout.SingleReal
        );
        using var recorder = new RollingRecorder(info, SampleLayout.SingleReal, BlockSamples, _scratch.Folder);
        var block = new SampleBlock(SampleLayout.SingleReal, BlockSamples);
        for (int number = 0; number < 20_000; number++)
        {
            _ = number == 100 ? recorder.Start("take", secondsBefore: 2) : null;
            block.Length = BlockSamples;
            block.Plane(0).Fill(number);
            block = recorder.Exchange(block);
        }

        RecordingState state = recorder.Stop()!;
        using ISampleSource file = CaptureFormats.Describe(state.Path).Open();
        float[] samples = new float[BlockSamples];
        long? expected = null;
        while (file.Read(samples, out long dropped) is var count && (count > 0 || dropped > 0))
        {
            expected = (expected ?? (long)samples[0]) + dropped / BlockSamples;
            Assert.All(samples[..count], sample => Assert.Equal(expected, (long)sample));
            expected += count / BlockSamples;
        }

        Assert.Equal(20_000, expected);
        Assert.Equal((20_000 - 80) * BlockSamples, state.Seconds * 1000 + state.SamplesDropped, 0.5);
        Assert.True(state.SamplesDropped > 0);
    }

    [Fact]
    public void ARecordingThatIsNeverClosedStillSaysWhenItsFirstSampleWasTaken()
    {
        DateTime before = DateTime.UtcNow.AddMilliseconds(-1);
        using var file = new SigMfRecorder(
            _scratch["r"],
            RecordedLink.Describe(new LinkParts(LinkProfile.Load()), SampleLayout.SingleReal),
            overwrite: false,
            secondsSinceFirstSample: 3600
        );
        Assert.InRange(
            (
                (DateTime)JsonNode.Parse(File.ReadAllText(_scratch["r.sigmf-meta"]))!["captures"]![0]!["core:datetime"]!
            ).AddHours(1),
            before,
            DateTime.UtcNow
        );
    }

    public void Dispose() => _scratch.Dispose();
}
