using FsoLink.Runtime.LinkLayer.Transfer;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>A file to send, a file to receive, or one each way.</summary>
internal sealed class FileTraffic(FileSender? sender, FileReceiver? receiver) : ITraffic, IDisposable
{
    public TrafficEnding Ending => TrafficEnding.WhenDone;

    public bool IsDone =>
        sender is null or { Verdict: not null } && receiver is null or { Verdict: not null, HasReplied: true };

    public bool IsBusy => sender is { IsChecking: true };

    public string? Failure =>
        (receiver?.Verdict, sender?.Verdict) switch
        {
            (FileVerdict.Refused, _) => $"{receiver!.Path ?? "The output"} holds the start of another file. "
                + "Remove it, or add --force to start again.",
            (FileVerdict.WrongHash, _) or (_, FileVerdict.WrongHash) => "The file's SHA-256 is not the sender's.",
            (_, not (null or FileVerdict.Verified)) =>
                "The far end holds the start of another file. Remove it there, or give that end --force.",
            _ => null,
        };

    /// <summary>How each has arrived, the one that this end receives first.</summary>
    /// <param name="acknowledgedBytes">What the peer has acknowledged.</param>
    public IEnumerable<TransferResult> Results(long acknowledgedBytes)
    {
        if (receiver is not null)
        {
            yield return Result(receiver.Verdict, receiver.Length, receiver.HeldBytes) with
            {
                Path = receiver.Path,
                ResumedAt = receiver.ResumedAt,
            };
        }

        if (sender is not null)
        {
            long heldBytes =
                sender.Verdict == FileVerdict.Verified
                    ? sender.Length
                    : Math.Min(sender.Length, (sender.ResumedAt ?? 0) + acknowledgedBytes);
            yield return Result(sender.Verdict, sender.Length, heldBytes) with
            {
                ResumedAt = sender.ResumedAt,
            };
        }
    }

    public void Restart()
    {
        sender?.Restart();
        receiver?.Restart();
    }

    public Message? Take(Span<byte> bytes, long nowSample) =>
        receiver?.Take(bytes, nowSample) ?? sender?.Take(bytes, nowSample);

    public bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes) =>
        receiver?.TryDeliver(kind, bytes) == true || sender?.TryDeliver(kind, bytes) == true;

    public void Dispose()
    {
        sender?.Dispose();
        receiver?.Dispose();
    }

    private static TransferResult Result(FileVerdict? verdict, long? length, long heldBytes) =>
        new(
            Verified: verdict == FileVerdict.Verified,
            length,
            BytesReceived: heldBytes,
            Reached: heldBytes,
            MissingBytes: length - heldBytes ?? 0,
            Missing: length > heldBytes ? [new ByteRange(heldBytes, length.Value)] : []
        );
}
