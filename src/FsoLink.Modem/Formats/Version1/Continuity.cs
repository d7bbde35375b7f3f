namespace FsoLink.Modem.Formats.Version1;

/// <summary>How a frame that is found stands to those before it.</summary>
internal enum Continuity
{
    /// <summary>It goes on from them, perhaps after a gap.</summary>
    Follows,

    /// <summary>It has been counted already, as when a driver gives a buffer twice.</summary>
    Repeats,

    /// <summary>The transmitter has started again.</summary>
    Restarts,
}

/// <summary>What a receiver knows, before a frame comes, of the number that it should have.</summary>
/// <param name="NextNumber">One more than that of the last frame found.</param>
/// <param name="ElapsedFrames">The time since then, with the samples that are known to have been dropped.</param>
/// <param name="OrLonger">Samples were dropped, and nobody knows how many.</param>
/// <param name="HasFinished">The transmitter was heard to come to the end of its payload.</param>
internal readonly record struct Expectation(long NextNumber, long ElapsedFrames, bool OrLonger, bool HasFinished)
{
    // The time is known only to a frame at each end.
    private const int SlackFrames = 2;

    /// <summary>The sequence can wrap many times in a long outage, so the time picks the number.</summary>
    public long NumberOf(FrameHeader header) => header.NumberNear(NextNumber + ElapsedFrames);

    public Continuity Judge(FrameHeader header)
    {
        long number = NumberOf(header);
        if (number == NextNumber - 1 && !HasFinished)
        {
            // A transmitter that stalls within a head can make one frame appear twice.
            return Continuity.Repeats;
        }

        // A transmitter starts with its lead-in. Either that is heard, or there was time for it to go unheard.
        bool mayBeNew = header.IsLeadIn || header.Sequence + FrameFormat.LeadInFrames <= ElapsedFrames + SlackFrames;
        if (number < NextNumber)
        {
            return mayBeNew || OrLonger ? Continuity.Restarts : Continuity.Repeats;
        }

        // The two ends' clocks differ by well under a part in a thousand.
        bool isTooFarOn = number > NextNumber + ElapsedFrames + ElapsedFrames / 1000 + SlackFrames;
        bool isPayloadAfterEnd = HasFinished && !header.IsIdle;
        return (mayBeNew && isTooFarOn) || isPayloadAfterEnd ? Continuity.Restarts : Continuity.Follows;
    }
}
