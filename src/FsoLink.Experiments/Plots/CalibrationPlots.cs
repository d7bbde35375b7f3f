using FsoLink.Runtime.Calibration;

namespace FsoLink.Experiments.Plots;

/// <summary>The plots of a calibration.</summary>
[Experimental("FsoLinkInternal")]
public static class CalibrationPlots
{
    public static readonly string[] Names = ["gain.svg", "phase.svg", "noise.svg"];

    public static void Write(ReportFolder folder, CalibrationResult result)
    {
        FrequencyAxis axis = FrequencyAxis.For(result.SampleRate);
        Chart gain = new Chart("Gain of the bench", axis.Title, "Gain below the best (dB)").Line(
            null,
            result.Response.Select(point => (axis.Place(point.CyclesPerSample), point.GainDb))
        );
        Chart phase = new Chart("Phase of the bench, without its delay", axis.Title, "Phase (degrees)").Line(
            null,
            result.Response.Select(point => (axis.Place(point.CyclesPerSample), point.PhaseDegrees))
        );
        Chart noise = new Chart("Noise with no drive", axis.Title, "Density (dBFS/Hz)").Line(
            null,
            result.Noise.Select(point => (axis.Place(point.CyclesPerSample), point.DbfsPerHertz))
        );
        gain.Up.MinimumRange = 3;
        phase.Up.MinimumRange = 20;
        noise.Up.MinimumRange = 10;
        folder.Write(Names[0], gain.ToSvg());
        folder.Write(Names[1], phase.ToSvg());
        folder.Write(Names[2], noise.ToSvg());
    }
}
