using static FsoLink.Hardware.FrontEnds.Soapy.SoapyLibrary;
using static FsoLink.Hardware.FrontEnds.Soapy.SoapyNative;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// One channel's abilities and controls. Success does not prove that a setting took, so each setter returns what reads
/// back.
/// </summary>
internal sealed class SoapyChannel(SoapyDevice device, Direction direction, int index)
{
    private readonly nuint _index = (nuint)index;

    public bool IsFullDuplex =>
        device.Checked(SoapySDRDevice_getFullDuplex(Handle, direction, _index), "say if it is full duplex");

    public string[] Antennas =>
        TakeStrings(
            device.Checked(
                SoapySDRDevice_listAntennas(Handle, direction, _index, out nuint count),
                "list its antennas"
            ),
            count
        );

    public SoapyRange GainRange =>
        device.Checked(SoapySDRDevice_getGainRange(Handle, direction, _index), "list its gains");

    public SoapyRange[] FrequencyRanges =>
        Ranges(SoapySDRDevice_getFrequencyRange(Handle, direction, _index, out nuint count), count);

    public SoapyRange[] BandwidthRanges =>
        Ranges(SoapySDRDevice_getBandwidthRange(Handle, direction, _index, out nuint count), count);

    /// <summary>Some drivers give only a list.</summary>
    public SoapyRange[] SampleRateRanges =>
        Ranges(SoapySDRDevice_getSampleRateRange(Handle, direction, _index, out nuint count), count)
            is { Length: > 0 } ranges
            ? ranges
            : Array.ConvertAll(
                TakeArray<double>(
                    device.Checked(
                        SoapySDRDevice_listSampleRates(Handle, direction, _index, out count),
                        "list its rates"
                    ),
                    count
                ),
                rate => new SoapyRange(rate, rate, 0)
            );

    public double SampleRate =>
        device.Checked(SoapySDRDevice_getSampleRate(Handle, direction, _index), "give its sample rate");

    /// <summary>
    /// The largest value that may be sent. A bladeRF multiplies by 2048, and SoapyRemote by the device's own full scale
    /// (128 for a HackRF), so that exactly +1 would wrap round to the lowest code.
    /// </summary>
    public float LargestValue
    {
        get
        {
            const double CoarsestScale = 127;
            const double BladeRfScale = 2048;
            SoapySDR_free(SoapySDRDevice_getNativeStreamFormat(Handle, direction, _index, out double fullScale));
            return (float)(1 - 1 / (fullScale is >= CoarsestScale and < BladeRfScale ? fullScale : BladeRfScale));
        }
    }

    private nint Handle => device.Handle;

    public double SetSampleRate(double rate)
    {
        device.Checked(SoapySDRDevice_setSampleRate(Handle, direction, _index, rate), "set its sample rate");
        return SampleRate;
    }

    public double SetFrequency(double hertz)
    {
        device.Checked(SoapySDRDevice_setFrequency(Handle, direction, _index, hertz, 0), "tune");
        return device.Checked(SoapySDRDevice_getFrequency(Handle, direction, _index), "give its frequency");
    }

    public double SetBandwidth(double hertz)
    {
        device.Checked(SoapySDRDevice_setBandwidth(Handle, direction, _index, hertz), "set its bandwidth");
        return device.Checked(SoapySDRDevice_getBandwidth(Handle, direction, _index), "give its bandwidth");
    }

    public double SetGain(double decibels)
    {
        device.Checked(SoapySDRDevice_setGain(Handle, direction, _index, decibels), "set its gain");
        return device.Checked(SoapySDRDevice_getGain(Handle, direction, _index), "give its gain");
    }

    public string SetAntenna(string name)
    {
        device.Checked(SoapySDRDevice_setAntenna(Handle, direction, _index, name), "select its antenna");
        return TakeString(device.Checked(SoapySDRDevice_getAntenna(Handle, direction, _index), "give its antenna"));
    }

    /// <summary>An automatic gain would look like fading.</summary>
    public void FixGain()
    {
        if (device.Checked(SoapySDRDevice_hasGainMode(Handle, direction, _index), "say if it has a gain mode"))
        {
            device.Checked(
                SoapySDRDevice_setGainMode(Handle, direction, _index, automatic: false),
                "turn off its automatic gain"
            );
        }
    }

    private SoapyRange[] Ranges(nint items, nuint count) =>
        TakeArray<SoapyRange>(device.Checked(items, "list its ranges"), count);
}
