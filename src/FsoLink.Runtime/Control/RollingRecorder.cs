using System.Globalization;
using System.Text.RegularExpressions;
using FsoLink.Captures;
using FsoLink.Captures.SigMF;
using FsoLink.Dsp;

namespace FsoLink.Runtime.Control;

/// <summary>The recording that is being made, or was made last.</summary>
[Experimental("FsoLinkInternal")]
public sealed record RecordingState(string Path, bool IsActive, double Seconds, long SamplesDropped, string? Error);

/// <summary>
/// Holds the last seconds of samples, and records from there on request. Blocks are swapped, never copied. A disk that
/// falls behind costs the recording its oldest samples, which is marked there, and never holds up the receiver.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed partial class RollingRecorder : IDisposable
{
    public const double SecondsBefore = 3;

    // The rest of the blocks are the disk's slack.
    private const double ShareBefore = 0.75;
    private const long MostValues = 1L << 26;

    private static readonly TimeSpan Nap = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ClosingLimit = TimeSpan.FromSeconds(5);

    private readonly Lock _lock = new();
    private readonly Lock _control = new();
    private readonly Queue<SampleBlock> _held;
    private readonly Stack<SampleBlock> _spare;
    private readonly CaptureInfo _info;
    private readonly string _folder;
    private readonly int _blocks;
    private long _blocksSeen;
    private long _lastBlock;
    private long _dropped;
    private Thread? _writer;
    private bool _isClosed;
    private volatile RecordingState? _state;

    internal RollingRecorder(CaptureInfo info, SampleLayout layout, int blockCapacity, string folder)
    {
        _blocks =
            4
            + (int)(
                Math.Min(SecondsBefore / ShareBefore * info.SampleRate!.Value, MostValues / Math.Max(1, layout.Planes))
                / blockCapacity
            );
        _info = info;
        _folder = folder;
        _held = new(_blocks + 1);
        _spare = new(Enumerable.Range(0, _blocks).Select(_ => new SampleBlock(layout, blockCapacity)));
    }

    public RecordingState? State => _state;

    internal SampleBlock Exchange(SampleBlock block)
    {
        lock (_lock)
        {
            _held.Enqueue(block);
            _blocksSeen++;
            if (_spare.TryPop(out SampleBlock? free))
            {
                return free;
            }

            free = _held.Dequeue();
            _dropped += free.DroppedBefore + free.Length;
            return free;
        }
    }

    /// <param name="name">Null takes one from the time.</param>
    /// <param name="secondsBefore">How much of the past to include, as far as it is held.</param>
    public RecordingState Start(string? name, double secondsBefore)
    {
        lock (_control)
        {
            string? refusal =
                _isClosed ? "The link has ended."
                : _state is { IsActive: true } ? "A recording is already being made."
                : name is not null && !PlainName().IsMatch(name)
                    ? "A recording's name is up to 64 letters, digits, - and _."
                : secondsBefore is not (>= 0 and <= SecondsBefore) ? $"secondsBefore is from 0 to {SecondsBefore}."
                : null;
            string path = refusal is null
                ? Path.Combine(Directory.CreateDirectory(_folder).FullName, name ?? FreshName())
                : throw new SettingsException(refusal);
            if (SigMfPaths.Of(path) is var paths && (Path.Exists(paths.Meta) || Path.Exists(paths.Data)))
            {
                throw new SettingsException($"{paths.Meta} already exists. Choose another name.");
            }

            var file = new SigMfRecorder(path, _info, overwrite: false, secondsSinceFirstSample: TrimTo(secondsBefore));
            _state = new RecordingState(paths.Meta, IsActive: true, 0, 0, null);
            _writer = new Thread(() => Write(file)) { Name = "record on request", IsBackground = true };
            _writer.Start();
            return _state;
        }
    }

    /// <summary>Ends at the samples that have come by now, and waits a while for the disk.</summary>
    public RecordingState? Stop()
    {
        lock (_control)
        {
            lock (_lock)
            {
                _lastBlock = Math.Min(_lastBlock, _blocksSeen);
            }

            _writer?.Join(ClosingLimit);
            return _state;
        }
    }

    public void Dispose()
    {
        lock (_control)
        {
            _isClosed = true;
            Stop();
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_-]{0,63}\z")]
    private static partial Regex PlainName();

    private string FreshName()
    {
        string time = DateTime.Now.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture);
        return Enumerable
            .Range(1, 1000)
            .Select(count => count == 1 ? time : $"{time}-{count}")
            .First(name => !File.Exists(SigMfPaths.Of(Path.Combine(_folder, name)).Meta));
    }

    // Returns the seconds that are left.
    private double TrimTo(double seconds)
    {
        lock (_lock)
        {
            long samples = _held.Sum(block => block.Length + block.DroppedBefore);
            while (
                _held.TryPeek(out SampleBlock? oldest)
                && (
                    _held.Count > ShareBefore * _blocks
                    || samples - oldest.Length - oldest.DroppedBefore >= seconds * _info.SampleRate
                )
            )
            {
                samples -= oldest.Length + oldest.DroppedBefore;
                _spare.Push(_held.Dequeue());
            }

            _dropped = 0;
            _lastBlock = long.MaxValue;
            return samples / _info.SampleRate!.Value;
        }
    }

    private void Write(SigMfRecorder file)
    {
        long samples = 0;
        long lost = 0;
        string? problem = null;
        float[] interleaved = [];
        try
        {
            for (SampleBlock? block = null; Next(ref block, out long dropped); )
            {
                if (block is null)
                {
                    _state = _state! with { Seconds = samples / _info.SampleRate!.Value, SamplesDropped = lost };
                    Thread.Sleep(Nap);
                    continue;
                }

                interleaved = interleaved.Length > 0 ? interleaved : new float[block.Capacity * block.Layout.Planes];
                block.CopyToInterleaved(interleaved);
                file.Write(
                    interleaved.AsSpan(0, block.Length * block.Layout.Planes),
                    block.DroppedBefore + dropped,
                    block.Underflows > 0
                );
                samples = samples + block.Length;
                lost = lost + dropped;
            }

            file.Close(framesSent: null);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            problem = error.Message;
        }
        finally
        {
            file.Dispose();
            _state = _state! with
            {
                IsActive = false,
                Seconds = samples / _info.SampleRate!.Value,
                SamplesDropped = lost,
                Error = problem,
            };
        }
    }

    // Swaps the block that was written for the oldest, or for null if none is there yet. False at the recording's end.
    private bool Next(ref SampleBlock? block, out long dropped)
    {
        lock (_lock)
        {
            if (block is not null)
            {
                _spare.Push(block);
            }

            bool goesOn = _blocksSeen - _held.Count < _lastBlock;
            block = goesOn && _held.Count > 0 ? _held.Dequeue() : null;
            (dropped, _dropped) = block is null ? (0L, _dropped) : (_dropped, 0L);
            return goesOn;
        }
    }
}
