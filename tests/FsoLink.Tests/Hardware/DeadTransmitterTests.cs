using static FsoLink.Tests.Hardware.SoapyBench;

namespace FsoLink.Tests.Hardware;

[Collection(nameof(Heavy))]
public sealed class DeadTransmitterTests
{
    /// <summary>Each step waits for a row of the receiver's log, so none depends on the machine's speed.</summary>
    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AReceiverWhoseTransmitterIsKilledFailsItsRequirement()
    {
        using var scratch = new Scratch();
        Outcome receiver = Run(
                scratch,
                $"""
                {StartBoard()}
                "$FSOLINK" run {RedPitaya} --role rx --log rx.csv --require 'fer<1e-3' --json & receiver=$!
                until grep -q 'role 0 opcode 1' board.log; do sleep 0.05; done
                "$FSOLINK" run {RedPitaya} --role tx --duration inf --log tx.csv > /dev/null & sender=$!
                until grep -qs ,up, rx.csv && grep -qs ,sending, tx.csv; do sleep 0.05; done
                kill -9 $sender
                until tail -1 rx.csv | grep -q ,down,; do sleep 0.05; done
                kill $receiver; wait $receiver
                """
            )
            .Expect(1);
        Assert.Contains("Requirement not met", receiver.Error, StringComparison.Ordinal);
        Assert.True(receiver["framesReceived"] > 0);
        Assert.InRange(receiver["longestOutageSeconds"], 0.9, receiver["signalSeconds"]);
    }
}
