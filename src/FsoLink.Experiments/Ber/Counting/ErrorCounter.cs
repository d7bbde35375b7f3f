using FsoLink.Experiments.Ber.Locking;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Counting;

/// <summary>
/// Compares decisions with the pattern to the end of the capture. Where the pattern is lost and then comes back in its
/// old place, as after a fade, everything between is counted. Only what has no known alignment is left out.
/// </summary>
internal sealed class ErrorCounter(EqualizedStream trained, SymbolPattern pattern, long firstSymbol, Relocker relocker)
{
    private const int Block = ErrorTally.BlockSymbols;
    private const int MostSlipsKept = 1000;

    // A slip may cost this many symbols while the clock settles. More is an outage that happened to end in a slip.
    private const int SettlingSymbols = 2048;

    // Fewer errors than this at the very end are errors, and more are the signal stopping.
    private const int ErrorsOfAnEnding = 4;

    private readonly List<long> _slipSymbols = [];
    private EqualizedStream _equalized = trained;
    private SymbolPattern _pattern = pattern;
    private long _next = firstSymbol;

    public ErrorTally Tally { get; } = new(pattern.Levels);

    public long Slips { get; private set; }

    /// <summary>Where the first slips were.</summary>
    public IReadOnlyList<long> SlipSymbols => _slipSymbols;

    public long UnlockedSymbols { get; private set; }

    public void Run()
    {
        // A block is counted once the next one shows that the pattern did not end within it.
        while (true)
        {
            Stretch ahead = UpTo(_equalized.FillTo(_next + 2 * Block));
            if (ahead.Count > 0 && !relocker.Fits(_equalized, _pattern, ahead.Last(Block)))
            {
                if (!Recover(ahead))
                {
                    return;
                }
            }
            else if (ahead.Count == 2 * Block)
            {
                Count(Tally, _next + Block);
            }
            else
            {
                Finish(ahead);
                return;
            }
        }
    }

    private Stretch UpTo(long end) => new(_next, (int)(end - _next));

    private long Edge(SymbolPattern sent, Stretch stretch, bool isStart) =>
        _equalized.Edge(sent, stretch, relocker.DividingRate, isStart);

    private void Count(ErrorTally tally, long end)
    {
        tally.Add(_equalized[UpTo(end)], _pattern, _next);
        _next = end;
        _equalized.Release(end);
    }

    private void Finish(Stretch rest)
    {
        long edge = Edge(_pattern, rest, isStart: false);
        Stretch tail = rest.Last((int)(rest.End - edge));
        bool hasStopped = _equalized.ErrorRate(_pattern, tail) * tail.Count >= ErrorsOfAnEnding;
        Count(Tally, hasStopped ? edge : rest.End);
        UnlockedSymbols += rest.End - _next;
    }

    /// <summary>False if the capture ends first.</summary>
    private bool Recover(Stretch ahead)
    {
        long lostAt = Edge(_pattern, ahead, isStart: false);
        var outage = new ErrorTally(_pattern.Levels);
        for (long searched = ahead.End; ; searched += Relocker.ProbeSymbols)
        {
            long end = _equalized.FillTo(searched + Relocker.ProbeSymbols);
            Stretch probe = UpTo(end).Last(Relocker.ProbeSymbols);
            Relock? found = relocker.Find(_equalized, _pattern, probe);
            if (searched == ahead.End)
            {
                // After a slip the old alignment may seem to last a little longer, by chance.
                lostAt = found is { Shift: not 0, Training: null }
                    ? _equalized.Handover(_pattern, found.Pattern, UpTo(lostAt))
                    : lostAt;
                Count(Tally, lostAt);
            }

            if (found is not null)
            {
                Resume(found, outage, lostAt, probe);
                return true;
            }

            if (end < searched + Relocker.ProbeSymbols)
            {
                UnlockedSymbols += end - lostAt;
                return false;
            }

            Count(outage, probe.First);
        }
    }

    private void Resume(Relock found, ErrorTally outage, long lostAt, Stretch probe)
    {
        bool isSlip = found.Shift != 0;
        long backAt = found.Training?.First
            ?? (isSlip ? Edge(found.Pattern, UpTo(probe.End), isStart: true) : probe.End);
        long resumeAt = found.Training?.End ?? backAt;
        if (!isSlip || (found.Shift is not null && backAt - lostAt > SettlingSymbols))
        {
            // Symbols that trained a new equaliser are counted as the old one decided them.
            Count(outage, _equalized.FillTo(isSlip ? backAt : resumeAt));
            Tally.Add(outage);
            UnlockedSymbols += resumeAt - _next;
        }
        else
        {
            UnlockedSymbols += resumeAt - lostAt;
        }

        if (isSlip && Slips++ < MostSlipsKept)
        {
            _slipSymbols.Add(lostAt);
        }

        _equalized = found.Equalized;
        _pattern = found.Pattern;
        _next = resumeAt;
        if (found.Training is null)
        {
            // What the probe showed is counted now, so that a second loss is looked for after it.
            Count(Tally, Edge(_pattern, UpTo(probe.End), isStart: false));
        }
    }
}
