using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Equalises each frame with the receiver that suits the channel. Now and again it looks at the paths' responses, and
/// only if the plain receiver leaves more noise than they do does it build the others and try them all.
/// </summary>
internal sealed class ReceiverChooser
{
    private const int EagerLooks = 8;

    // After the first looks, the wait for the next doubles for as long as the choice stands. A trial of all receivers
    // costs as much as dozens of frames, and a look that needs none about two.
    private const int ShortestWaitFrames = 16;
    private const int LongestWaitFrames = 256;
    private const int LongestWaitAfterTrialFrames = 1024;

    private const double ScoreMemory = 0.7;

    // A receiver replaces a simpler one if it carries this much more, which is about 1 dB at a high SNR.
    private const double WorthwhileRatio = 1.04;
    private const double WorthwhileBits = 0.02;

    // With so many bits to spare for each laser, which is 21 dB, a better receiver would only cost time.
    private const double AmpleSpareBits = 3.5;

    private const double LargestMixedSkewSlots = 0.75;

    // The plain receiver is impaired if it leaves this many times the channel's own noise.
    private const double ImpairedNoiseRatio = 1.5;

    private readonly SlotScheme _scheme;
    private readonly SampleLayout _layout;
    private readonly SlotSamples _samples;
    private readonly PathClock _pathClock;
    private readonly bool _isForced;

    // From the simplest on.
    private ISlotReceiver[] _candidates;
    private StreamReceiver? _untrained;
    private double[] _scores = [];
    private int _framesToLook;
    private int _waitFrames = ShortestWaitFrames;
    private int _eagerLooksLeft = EagerLooks;
    private bool _isImpaired;

    public ReceiverChooser(SlotScheme scheme, SampleLayout layout)
    {
        _scheme = scheme;
        _layout = layout;
        _samples = new SlotSamples(scheme, layout.Planes);
        EqualizerChoice asked = scheme.Equalizer;
        Responses = new PathResponses(scheme, _samples);
        _pathClock = new PathClock(scheme, layout.Planes);
        Plain = Streams(new ShortStreamEqualizer(_samples, trains: asked.Kind != EqualizerKind.None));
        bool asksFeedback = asked.Factory is not null || asked.Kind >= EqualizerKind.DecisionFeedback;
        Chosen = (asksFeedback ? Feedback(asked) : null) ?? Plain;
        _isForced = Chosen != Plain || asked.Kind == EqualizerKind.None;
        _candidates = [Plain];
    }

    /// <summary>The chosen receiver, if it takes the channel as flat and so needs no responses.</summary>
    public StreamReceiver? Flat => Chosen == Plain || Chosen == _untrained ? (StreamReceiver)Chosen : null;

    /// <summary>Up to date unless a <see cref="Flat"/> receiver is chosen.</summary>
    public PathResponses Responses { get; }

    /// <summary>The one that holds the last frame.</summary>
    public ISlotReceiver Chosen { get; private set; }

    // The receiver for a channel that is nearly flat.
    private StreamReceiver Plain { get; }

    private bool AreLasersApart =>
        _scheme.Code.Lasers > 1 && Math.Abs(Responses.LaserSkewSlots()) > LargestMixedSkewSlots;

    public void Equalize(in FoundFrame frame)
    {
        _framesToLook--;
        bool isLook = !_isForced && _framesToLook <= 0;
        _samples.ReadBody(frame, isOnTimeOnly: !isLook && Chosen == _untrained);
        if (isLook || Flat is null)
        {
            Responses.Update(frame);
            if (Flat is null && _scheme.Code.Lasers > 1)
            {
                _pathClock.Follow(frame, Responses);
            }
        }

        if (isLook)
        {
            ISlotReceiver before = Chosen;
            Look(frame);
            PlanNextLook(hasChanged: Chosen != before);
        }
        else
        {
            Chosen.Equalize(frame);
        }
    }

    private void PlanNextLook(bool hasChanged)
    {
        int longest = _isImpaired || Chosen != Plain ? LongestWaitAfterTrialFrames : LongestWaitFrames;
        _eagerLooksLeft = Math.Max(0, _eagerLooksLeft - 1);
        _waitFrames = hasChanged || _eagerLooksLeft > 0 ? ShortestWaitFrames : Math.Min(2 * _waitFrames, longest);
        _framesToLook = _eagerLooksLeft > 0 ? 1 : _waitFrames;
    }

    private void Look(in FoundFrame frame)
    {
        Plain.Equalize(frame);
        _isImpaired = IsPlainImpaired();
        if (!_isImpaired && Chosen == Plain)
        {
            Array.Clear(_scores);
            return;
        }

        if (_scores.Length == 0)
        {
            _candidates = [Plain, .. OtherReceivers()];
            _scores = new double[_candidates.Length];
        }

        // A receiver that leaves the lasers mixed would be flattered by pilots that overlap.
        bool mustSeparate = _candidates[^1] is LaserSeparator && AreLasersApart;
        int best = 0;
        for (int candidate = 0; candidate < _candidates.Length; candidate++)
        {
            if (candidate > 0)
            {
                _candidates[candidate].Equalize(frame);
            }

            double bits = _candidates[candidate].BitsPerSlot();
            bool isFit =
                double.IsFinite(bits)
                && (!mustSeparate || _candidates[candidate] is LaserSeparator)
                && !MisleadsCode(_candidates[candidate]);
            _scores[candidate] = double.Lerp(isFit ? bits : 0, _scores[candidate], ScoreMemory);
            if (_scores[candidate] > WorthwhileRatio * _scores[best] + WorthwhileBits)
            {
                best = candidate;
            }
        }

        Chosen = _candidates[best];
    }

    // Wrong decisions that are fed back give confident wrong LLRs, which cost a code more than feedback gains.
    private bool MisleadsCode(ISlotReceiver receiver) =>
        _scheme.IsCoded
        && receiver is StreamReceiver { Kind: >= EqualizerKind.DecisionFeedback } feedback
        && !feedback.HasSureDecisions(_scheme.Code.Levels!.Value);

    private bool IsPlainImpaired()
    {
        ISlotCode code = _scheme.Code;
        if (!AreLasersApart && Plain.BitsPerSlot() > (double)code.Bits / code.Slots + AmpleSpareBits * code.Lasers)
        {
            return false;
        }

        for (int stream = 0; stream < _layout.Planes; stream++)
        {
            double tolerated = ImpairedNoiseRatio * Responses.NoiseVariance(stream);
            bool leavesInterference = Responses.IsDispersive(stream) && Plain.NoiseOnData(stream) > tolerated;
            double onPilots = ImpairedNoiseRatio * Plain.Paths[stream].NoiseVariance;
            if (leavesInterference || Plain.DecisionError(stream) > Math.Max(tolerated, onPilots))
            {
                return true;
            }
        }

        return false;
    }

    private IEnumerable<ISlotReceiver> OtherReceivers()
    {
        // Fades that move during the training slots mislead the plain receiver's filter, and then none does better.
        if (_scheme.Equalizer.Kind == EqualizerKind.Auto)
        {
            _untrained = Streams(new ShortStreamEqualizer(_samples, trains: false));
            yield return _untrained;
        }

        yield return Streams(new LongStreamEqualizer(_scheme, _samples, Responses));
        if (
            _scheme.Equalizer.Kind == EqualizerKind.Auto
            && Feedback(new(EqualizerKind.DecisionFeedback)) is { } feedback
        )
        {
            yield return feedback;
            yield return Feedback(new(EqualizerKind.Volterra))!;
        }

        if (_scheme.Code.Lasers == 1 || _scheme.Reception.EqualGain)
        {
            yield break;
        }

        var together = new PathFilters(_scheme, _samples, Responses, PathFilters.Aim.AllPaths);
        yield return new LaserSeparator(_scheme, _layout.Planes, together, followsFades: false);
        if (_layout.Planes > 1)
        {
            var apart = new PathFilters(_scheme, _samples, Responses, PathFilters.Aim.EachPath);
            yield return new LaserSeparator(_scheme, _layout.Planes, together, followsFades: true);
            yield return new LaserSeparator(_scheme, _layout.Planes, apart, followsFades: true);
        }
    }

    // Null unless the slots are plain PAM: two lasers' slots can be decided only word by word.
    private StreamReceiver? Feedback(EqualizerChoice choice) =>
        _scheme.Code.Levels is { } levels
        && (choice.Factory is not null || levels <= FeedbackStreamEqualizer.MostLevels)
            ? Streams(new FeedbackStreamEqualizer(_scheme, _layout.Planes, levels, choice))
            : null;

    private StreamReceiver Streams(IStreamEqualizer equalizer) => new(_scheme, _layout, _samples, equalizer);
}
