using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>One way from a frame's <see cref="SlotSamples"/> to its <see cref="Observation"/>.</summary>
internal interface ISlotReceiver
{
    /// <summary>Null for an equaliser of the caller's own.</summary>
    EqualizerKind? Kind { get; }

    /// <summary>Equalises the frame, and follows its fades.</summary>
    void Equalize(in FoundFrame frame);

    /// <summary>
    /// What Gaussian drives would carry through the frame so equalised, by which receivers are compared.
    /// </summary>
    double BitsPerSlot();

    /// <summary>Adds what it makes of one run of data.</summary>
    void Observe(int run, ObservationBuilder observation);
}
