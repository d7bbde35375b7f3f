namespace FsoLink.Tests.Modem;

/// <summary>Frames that carry the same bytes are periodic, as a lamp is, and must not be cleaned away.</summary>
public sealed class RepeatedPayloadTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(256)]
    public void ARepetitiveFileArrivesWhole(int periodBytes)
    {
        byte[] bytes = [.. Enumerable.Range(0, 5000).Select(index => (byte)(index % periodBytes))];
        string settings = Tool.Set("channel.fading=none channel.snrDb=40");
        Outcome run = Tool.Run($"run eglc --unpaced --seed 1 --json {settings} --send", _scratch.Write("sent", bytes))
            .Expect(0);
        Assert.Equal(run["framesSent"], run["framesReceived"]);
    }
}
