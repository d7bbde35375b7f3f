using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.Arrays;
using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Native;

/// <summary>A receiver, with the arrays and the bytes that it has gathered and the caller has not yet taken.</summary>
internal sealed unsafe class ReceiverExports : IDescribed, IDisposable
{
    private const int PushSamples = 32768;

    private readonly LinkProfile _profile;
    private readonly FrameTables _tables;
    private readonly MemoryStream _data = new();
    private LinkReceiver? _receiver;
    private LinkReport? _final;

    private ReceiverExports(LinkProfile profile)
    {
        _profile = profile;
        _tables = new FrameTables(new LinkParts(profile), () => new MemoryStream());
    }

    public JsonObject Describe()
    {
        var arrays = new JsonObject { ["data"] = Shape(ElementType.UInt8, [_data.Length]) };
        foreach (ArraySpool array in _tables.Arrays)
        {
            arrays[array.Name] = Shape(array.Type, array.Shape);
        }

        return new() { ["report"] = (_final ?? _receiver?.Report)?.ToJsonObject(), ["arrays"] = arrays };
    }

    public void Dispose()
    {
        _tables.Dispose();
        _data.Dispose();
    }

    [UnmanagedCallersOnly(EntryPoint = "fsolink_receiver_open")]
    public static int Open(long profile, long* handle) =>
        Boundary.Open(handle, () => new ReceiverExports(ProfileExports.Of(profile)));

    [UnmanagedCallersOnly(EntryPoint = "fsolink_receiver_replay")]
    public static int Replay(long handle, SampleArray* samples, double sampleRate, int* cancel) =>
        Boundary.Use<ReceiverExports>(handle, self =>
            self._final = Boundary.Watching(cancel, stop => self.Replay(*samples, sampleRate, stop))
        );

    [UnmanagedCallersOnly(EntryPoint = "fsolink_receiver_push")]
    public static int Push(long handle, SampleArray* samples, long droppedBefore) =>
        Boundary.Use<ReceiverExports>(handle, self => self.Push(*samples, droppedBefore));

    [UnmanagedCallersOnly(EntryPoint = "fsolink_receiver_finish")]
    public static int Finish(long handle) =>
        Boundary.Use<ReceiverExports>(handle, self => self._final = self.Receiver(layout: null).Finish());

    [UnmanagedCallersOnly(EntryPoint = "fsolink_receiver_take")]
    public static int Take(long handle, byte* name, byte* values, long bytes) =>
        Boundary.Use<ReceiverExports>(handle, self =>
            self.Take(Boundary.Text(name), new Span<byte>(values, Boundary.Length(bytes)))
        );

    private static JsonObject Shape(ElementType type, long[] shape) =>
        new() { ["dtype"] = type.NumPyName, ["shape"] = JsonOutput.Array(shape, length => length) };

    // The first samples say whether they are complex.
    private LinkReceiver Receiver(SampleLayout? layout) =>
        _final is null
            ? _receiver ??= new LinkReceiver(
                _profile,
                new ReceiverOptions
                {
                    Layout = layout,
                    Output = _data,
                    Observer = _tables,
                }
            )
            : throw new ArgumentException("This receiver has finished. Make a new one for further samples.");

    private LinkReport Replay(SampleArray samples, double sampleRate, CancellationToken stop)
    {
        if (_receiver is not null || _final is not null || !(sampleRate >= 0))
        {
            throw new ArgumentException(
                "A whole capture needs a new receiver, and a sample rate that is not negative."
            );
        }

        var link = new LinkParts(_profile, cancellation: stop);
        CaptureInfo capture = samples.AsCapture(sampleRate > 0 ? sampleRate : null);
        var options = new RunOptions { Receive = ReceivedFile.ToStream(_data, "the data"), Observer = _tables };
        LinkReport report = ReplaySession.Run(capture, link, new Selection(), options, stop);
        return report.Fault is { } fault ? throw fault : report;
    }

    private void Push(SampleArray samples, long droppedBefore)
    {
        LinkReceiver receiver = Receiver(samples.Layout);
        if (receiver.Layout != samples.Layout)
        {
            throw new ArgumentException("Every chunk must have the channels of the first, and be complex if that was.");
        }

        float[] piece = ArrayPool<float>.Shared.Rent(PushSamples * samples.Layout.Planes);
        using ISampleSource source = samples.Open();
        receiver.Push([], droppedBefore);
        while (source.Read(piece, out _) is > 0 and var count)
        {
            receiver.Push(piece.AsSpan(0, count * samples.Layout.Planes));
        }

        ArrayPool<float>.Shared.Return(piece);
    }

    private void Take(string name, Span<byte> values)
    {
        ArraySpool? array = _tables.Arrays.FirstOrDefault(known => known.Name == name);
        if (values.Length != (name == "data" ? _data.Length : array?.Bytes))
        {
            throw new ArgumentException($"There is no array '{name}' of {values.Length} bytes.");
        }

        if (array is null)
        {
            _data.GetBuffer().AsSpan(0, values.Length).CopyTo(values);
            _data.SetLength(0);
            return;
        }

        array.Rewind().ReadExactly(values);
        array.Clear();
    }
}
