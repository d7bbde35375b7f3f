using FsoLink.Modem;

namespace FsoLink.Runtime.Reporting;

/// <summary>
/// Runs trials of the settings beside a link whose frames fail, so that the link never waits for them.
/// </summary>
internal sealed class TrialRunner(SignalStatus signal, FrameKeeper keeper, ReceptionReport reception)
{
    private const int FewestFailures = 4;

    // Trials that showed nothing are repeated once the SNR is this much better.
    private const double BetterDb = 3;

    private Task _running = Task.CompletedTask;
    private double _triedSnrDb = double.NegativeInfinity;

    /// <summary>Names the cause of failed frames, or gives null. Without it there are no trials.</summary>
    public Func<FailedFrames, string?>? Explain { get; set; }

    public void Look() => StartIfDue(FewestFailures);

    /// <summary>The link has ended: waits for the verdict.</summary>
    public void Finish()
    {
        _running.GetAwaiter().GetResult();
        StartIfDue(fewestFailures: 1);
        _running.GetAwaiter().GetResult();
    }

    private void StartIfDue(int fewestFailures)
    {
        Evidence seen = reception.Evidence();
        bool isFailing = seen.Failed >= fewestFailures && Diagnosis.IsFailing(seen);
        bool isOpen = Explain is not null && _running.IsCompleted && reception.Finding is null;
        if (isFailing && isOpen && signal.SnrDb is { } snrDb && snrDb > _triedSnrDb + BetterDb)
        {
            _triedSnrDb = snrDb;
            double? evm = signal.Subcarriers is { IsMeasured: true } quality ? quality.Evm : null;
            Start(new FailedFrames(seen.Received == 0 ? keeper.Copy() : [], snrDb, evm));
        }
    }

    private void Start(FailedFrames failed) => _running = Task.Run(() => reception.Finding = Explain!(failed));
}
