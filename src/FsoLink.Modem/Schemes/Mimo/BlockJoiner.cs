using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>Keeps each word's first block until its second has arrived, and detects the two together.</summary>
internal sealed class BlockJoiner : IFrameDetector
{
    private readonly bool _isReplicated;
    private readonly Tiles _observation;
    private readonly BlockDelay _delay;
    private readonly WordDetector _detector;
    private readonly bool[] _found;
    private int _cursor;

    public BlockJoiner(SlotScheme scheme)
    {
        _isReplicated = scheme.Code.IsReplicated;
        _observation = Observation.For(scheme.Code, scheme.Words);
        _found = new bool[scheme.DelayFrames + 1];
        _delay = new BlockDelay(_observation, scheme.DelayFrames, block: 0);
        _detector = new WordDetector(scheme.Code, scheme.Words, IBodyReader.MaxLlr);
    }

    public long SearchesBounded => _detector.SearchesBounded;

    public Span<float> Push(ReadOnlySpan<float> observed)
    {
        observed.CopyTo(_observation.Values);
        _observation.Values[observed.Length..].Clear();
        _delay.Push();
        bool hasSecondBlock = !observed.IsEmpty;
        _found[_cursor] = hasSecondBlock;
        _cursor = (_cursor + 1) % _found.Length;
        bool hasFirstBlock = _found[_cursor];
        bool isEnough = _isReplicated ? hasFirstBlock || hasSecondBlock : hasFirstBlock && hasSecondBlock;
        return isEnough ? _detector.Detect(_observation) : [];
    }
}
