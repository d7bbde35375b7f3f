using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Equalises each frame with the receiver that suits the channel. Now and again it looks at the paths' responses, and
/// only if those are not flat does it build the costlier receivers and try them all.
/// </summary>
internal sealed class ReceiverChooser
{
    private const int EagerLooks = 8;
    private const int FramesPerLook = 64;
    private const int FramesPerLookIfDispersive = 32;
    private const double ScoreMemory = 0.7;

    // A receiver replaces a simpler one if it carries this much more, which is about 1 dB at a high SNR.
    private const double WorthwhileRatio = 1.04;
    private const double WorthwhileBits = 0.02;

    // Below this, the data is clearly more distorted than the pilots are.
    private const double UndistortedPilotNoiseShare = 0.6;

    private readonly SlotScheme _scheme;
    private readonly SampleLayout _layout;
    private readonly SlotSamples _samples;
    private readonly bool _isForced;

    // From the simplest on.
    private ISlotReceiver[] _candidates;
    private double[] _scores = [];
    private long _frames;
    private int _eagerLooksLeft = EagerLooks;
    private bool _wasDispersive;

    public ReceiverChooser(SlotScheme scheme, SampleLayout layout)
    {
        _scheme = scheme;
        _layout = layout;
        _samples = new SlotSamples(scheme, layout.Planes);
        EqualizerChoice asked = scheme.Equalizer;
        Responses = new PathResponses(scheme, _samples);
        Plain = Streams(new ShortStreamEqualizer(_samples, trains: asked.Kind != EqualizerKind.None));
        bool asksFeedback = asked.Factory is not null || asked.Kind >= EqualizerKind.DecisionFeedback;
        Chosen = (asksFeedback ? Feedback(asked) : null) ?? Plain;
        _isForced = Chosen != Plain || asked.Kind == EqualizerKind.None;
        _candidates = [Plain];
    }

    /// <summary>The receiver for a channel that is nearly flat.</summary>
    public StreamReceiver Plain { get; }

    /// <summary>Up to date unless <see cref="Plain"/> is chosen.</summary>
    public PathResponses Responses { get; }

    /// <summary>The one that holds the last frame.</summary>
    public ISlotReceiver Chosen { get; private set; }

    public void Equalize(in FoundFrame frame)
    {
        _frames++;
        _samples.ReadBody(frame);
        int framesPerLook = _wasDispersive ? FramesPerLookIfDispersive : FramesPerLook;
        bool isLook = !_isForced && (_eagerLooksLeft > 0 || _frames % framesPerLook == 0);
        if (isLook || Chosen != Plain)
        {
            Responses.Update(frame);
        }

        if (isLook)
        {
            Look(frame);
        }
        else
        {
            Chosen.Equalize(frame);
        }
    }

    private void Look(in FoundFrame frame)
    {
        Plain.Equalize(frame);
        bool isDispersive = Responses.IsDispersive || Plain.PilotNoiseShare() < UndistortedPilotNoiseShare;
        bool isNews = isDispersive && !_wasDispersive && _eagerLooksLeft == 0;
        _eagerLooksLeft = isNews ? EagerLooks : Math.Max(0, _eagerLooksLeft - 1);
        _wasDispersive = isDispersive;
        if (!isDispersive && Chosen == Plain)
        {
            Array.Clear(_scores);
            return;
        }

        if (_scores.Length == 0)
        {
            _candidates = [Plain, .. CostlierReceivers()];
            _scores = new double[_candidates.Length];
        }

        int best = 0;
        for (int candidate = 0; candidate < _candidates.Length; candidate++)
        {
            if (candidate > 0)
            {
                _candidates[candidate].Equalize(frame);
            }

            double bits = _candidates[candidate].BitsPerSlot();
            _scores[candidate] = double.Lerp(double.IsFinite(bits) ? bits : 0, _scores[candidate], ScoreMemory);
            if (_scores[candidate] > WorthwhileRatio * _scores[best] + WorthwhileBits)
            {
                best = candidate;
            }
        }

        Chosen = _candidates[best];
    }

    private IEnumerable<ISlotReceiver> CostlierReceivers()
    {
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
