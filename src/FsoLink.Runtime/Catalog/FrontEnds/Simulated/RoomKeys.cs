using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.FrontEnds.Simulated;

/// <summary>The interference in the simulated room. Levels are in units of one laser's mean light.</summary>
internal static class RoomKeys
{
    public static readonly Setting<string> Lines = List(
        "room.lines",
        "a list of frequencies",
        "Simulated ballasts, supplies and stations, as in 45kHz,810kHz. On a subcarrier, from its centre."
    );

    public static readonly Setting<string> LinePeaks = List(
        "room.linePeaks",
        "a list",
        "The amplitude of each line or of all, over one laser's mean light. Empty is 1."
    );

    public static readonly Setting<int> LineHarmonics = Whole(
        "room.lineHarmonics",
        "1",
        1,
        64,
        "How many harmonics each line has, with its fundamental. The nth has 1/n of the amplitude."
    );

    public static readonly Setting<double> ModulationDepth = Number(
        "room.lineModulation",
        "0",
        Unit.None,
        0,
        1,
        "The depth of the lines' amplitude modulation."
    );

    public static readonly Setting<double> ModulationRate = Number(
        "room.lineModulationRate",
        "1kHz",
        Unit.Hertz,
        0,
        1e9,
        "The frequency of that modulation."
    );

    public static readonly Setting<double> WanderPpm = Number(
        "room.wanderPpm",
        "0",
        Unit.Ppm,
        0,
        2e5,
        "How far the lines' and the lamp's frequencies swing."
    );

    public static readonly Setting<double> WanderRate = Number(
        "room.wanderRate",
        "1Hz",
        Unit.Hertz,
        0,
        1e9,
        "How often they swing."
    );

    public static readonly Setting<double> FlickerPeak = Number(
        "room.flicker",
        "0",
        Unit.None,
        0,
        1e4,
        "The amplitude of 100 Hz mains flicker, over one laser's mean light."
    );

    public static readonly Setting<double> LampRate = Number(
        "room.lampRate",
        "0",
        Unit.Hertz,
        0,
        1e9,
        "How often a dimmed lamp is switched on. 0 is no lamp."
    );

    public static readonly Setting<double> LampHeight = Number(
        "room.lampHeight",
        "10",
        Unit.None,
        0,
        1e4,
        "Its light when on, over one laser's mean light."
    );

    public static readonly Setting<double> LampDuty = Number(
        "room.lampDuty",
        "0.5",
        Unit.None,
        0,
        1,
        "The share of the time that it is on."
    );

    public static readonly Setting<double> LampRise = Number(
        "room.lampRise",
        "1us",
        Unit.Seconds,
        0,
        1,
        "The time that its edges take from 10% to 90%."
    );

    public static readonly Setting<double> ImpulseRate = Number(
        "room.impulseRate",
        "0",
        Unit.Hertz,
        0,
        1e9,
        "The mean rate of impulses, which come at random. 0 is none."
    );

    public static readonly Setting<double> ImpulsePeak = Number(
        "room.impulsePeak",
        "20",
        Unit.None,
        0,
        1e4,
        "Their peak, over one laser's mean light."
    );

    public static readonly Setting<double> ImpulseDecay = Number(
        "room.impulseDecay",
        "1us",
        Unit.Seconds,
        1e-12,
        1,
        "The time constant with which they die away."
    );

    public static readonly Setting<double> ImpulseRing = Number(
        "room.impulseRing",
        "0",
        Unit.Hertz,
        0,
        1e12,
        "The frequency at which they ring."
    );

    public static SettingUse[] Uses
    {
        get
        {
            Condition hasLines = Condition.IsSet(Lines);
            Condition isBaseband = Condition.IsUnset(FrontEndKeys.Frequency);
            Condition hasLamp = isBaseband.And(Condition.IsSet(LampRate));
            return
            [
                .. SettingUse.In(Work.FrontEnd, Lines, ImpulseRate),
                .. SettingUse.In(Work.FrontEnd, hasLines, LinePeaks, LineHarmonics, ModulationDepth),
                .. SettingUse.In(Work.FrontEnd, hasLines.And(Condition.IsSet(ModulationDepth)), ModulationRate),
                .. SettingUse.In(Work.FrontEnd, hasLines.Or(hasLamp), WanderPpm),
                .. SettingUse.In(Work.FrontEnd, Condition.IsSet(WanderPpm), WanderRate),
                .. SettingUse.In(Work.FrontEnd, isBaseband, FlickerPeak, LampRate),
                .. SettingUse.In(Work.FrontEnd, hasLamp, LampHeight, LampDuty, LampRise),
                .. SettingUse.In(Work.FrontEnd, Condition.IsSet(ImpulseRate), ImpulsePeak, ImpulseDecay, ImpulseRing),
            ];
        }
    }
}
