using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Gives each of two lasers its own timing, and equalises all paths together. A slot of one laser then overlaps other
/// words' slots of the other, so the detector cannot weigh the two, and they are told apart linearly before it.
/// </summary>
internal sealed class LaserSeparator : ISlotReceiver
{
    private const int Lasers = 2;

    private readonly SlotScheme _scheme;
    private readonly int _streams;
    private readonly PathFilters _filters;
    private readonly PilotCombiner[] _combiners;
    private readonly float[][] _branches;
    private readonly float[] _filtered;

    /// <param name="scheme">The frames.</param>
    /// <param name="streams">How many are received.</param>
    /// <param name="filters">One for each path.</param>
    /// <param name="followsFades">Whether the pilots weigh each stream afresh. If not, the streams are added.</param>
    public LaserSeparator(SlotScheme scheme, int streams, PathFilters filters, bool followsFades)
    {
        _scheme = scheme;
        _streams = streams;
        _filters = filters;
        int branches = followsFades ? streams : 1;
        _branches = [.. Enumerable.Range(0, branches).Select(_ => new float[scheme.Frame.BodySlots + Lanes.Widest])];
        _filtered = new float[followsFades ? 0 : scheme.Frame.BodySlots];
        _combiners = [.. Enumerable.Range(0, Lasers).Select(laser => new PilotCombiner(scheme, laser, branches))];
    }

    public EqualizerKind? Kind => EqualizerKind.Linear;

    public void Equalize(in FoundFrame frame)
    {
        double skewSlots = _filters.Responses.LaserSkewSlots();
        for (int laser = 0; laser < Lasers; laser++)
        {
            for (int stream = 0; stream < _streams; stream++)
            {
                if (stream < _branches.Length)
                {
                    _filters.Apply(stream, laser, _branches[stream].AsSpan(0, _scheme.Frame.BodySlots));
                }
                else
                {
                    _filters.Apply(stream, laser, _filtered);
                    TensorPrimitives.Add(_filtered, _branches[0].AsSpan(0, _filtered.Length), _branches[0]);
                }
            }

            _combiners[laser].Combine(_branches, laser == 0 ? skewSlots : -skewSlots);
        }
    }

    public double BitsPerSlot() => _combiners[0].BitsPerSlot + _combiners[1].BitsPerSlot;

    public void Observe(int run, ObservationBuilder observation)
    {
        foreach (PilotCombiner combiner in _combiners)
        {
            combiner.Observe(run, observation);
        }
    }
}
