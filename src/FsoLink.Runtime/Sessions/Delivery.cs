using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Transfer;

namespace FsoLink.Runtime.Sessions;

/// <summary>Takes a session's payloads to the user's file, or only verifies them if there is none.</summary>
internal sealed class Delivery(ReceivedFile? file, StageGroup stages)
{
    private readonly StreamReassembler _reassembler = new(file?.Stream ?? Stream.Null, file?.Name ?? "", stages.Stop);

    public IPayloadSink Sink => _reassembler;

    /// <summary>Null if no stream was expected or seen.</summary>
    public TransferResult? Finish(bool expected)
    {
        if (!expected && file is null && !_reassembler.SawStream)
        {
            return null;
        }

        TransferResult result = _reassembler.Finish();
        try
        {
            return file?.Finish(result) ?? result;
        }
        catch (IOException error)
        {
            stages.Stop(error);
            return result;
        }
    }
}
