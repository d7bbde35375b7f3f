using System.Globalization;
using System.Numerics;

namespace FsoLink.Runtime.Settings;

/// <summary>Reads of a profile that depend on more than one setting's own range.</summary>
[Experimental("FsoLinkInternal")]
public static class ProfileChecks
{
    public static void Require(this LinkProfile profile, Setting setting, bool holds, string allowed)
    {
        if (!holds)
        {
            throw new SettingsException(
                $"{setting.Key} cannot be {Setting.Shorten(profile.Format(setting))}. Allowed: {allowed}."
            );
        }
    }

    internal static TimeSpan Time(this LinkProfile profile, Setting<double> setting) =>
        TimeSpan.FromSeconds(profile.Get(setting));

    internal static int PowerOfTwo(this LinkProfile profile, Setting<int> setting, int ifAuto)
    {
        int value = profile.Find(setting) ?? ifAuto;
        profile.Require(setting, BitOperations.IsPow2(value), $"a power of two, and {setting.Allowed}");
        return value;
    }

    /// <summary>Null if it is empty.</summary>
    internal static double[]? FindList(this LinkProfile profile, Setting<string> setting)
    {
        double?[] values = Array.ConvertAll(
            profile.Get(setting).Split([',', ' '], StringSplitOptions.RemoveEmptyEntries),
            Unit.None.Parse
        );
        profile.Require(setting, values.All(value => value is not null), "numbers separated by commas");
        return values.Length == 0 ? null : Array.ConvertAll(values, value => value!.Value);
    }

    internal static LinkProfile WithList(this LinkProfile profile, Setting<string> setting, double[] values) =>
        profile.With(setting, string.Join(',', values.Select(value => value.ToString(CultureInfo.InvariantCulture))));
}
