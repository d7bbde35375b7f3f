using System.Text.RegularExpressions;
using FsoLink.Coding;
using FsoLink.Dsp.Equalization;
using FsoLink.Hardware;
using FsoLink.Modem;
using FsoLink.Modem.Equalization;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Own;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog;

// How users add parts. A name is a word of lower-case letters, digits and hyphens that no part of its kind has yet.
public sealed partial class PartCatalog
{
    /// <summary>Adds a code, which <c>code.kind=NAME</c> selects.</summary>
    /// <param name="name">Lower-case letters, digits and hyphens.</param>
    /// <param name="create">
    /// Builds it for a profile. It must build the same code for the same settings, everywhere.
    /// </param>
    /// <param name="settings">The settings of its own that it reads.</param>
    /// <exception cref="ArgumentException">The name or a key is malformed, or is taken.</exception>
    public PartCatalog WithCode(string name, Func<LinkProfile, BlockCode> create, params Setting[] settings)
    {
        ArgumentNullException.ThrowIfNull(create);
        return With(
            new CodePart(
                name,
                context => new OwnCodeDesign(context, create(context.Profile)),
                SettingUse.In(Work.BothEnds, settings)
            )
            {
                Check = profile => PartChecks.OfCode(create(profile)),
            }
        );
    }

    /// <summary>Adds a scheme, which <c>modulation.kind=NAME</c> selects.</summary>
    /// <inheritdoc cref="WithCode"/>
    public PartCatalog WithScheme(string name, Func<LinkProfile, IWordScheme> create, params Setting[] settings)
    {
        ArgumentNullException.ThrowIfNull(create);
        SettingUse[] uses = [.. OwnSchemeDesign.Uses, .. SettingUse.In(SchemePart.Shaping, settings)];
        return With(
            new SchemePart(name, profile => OwnSchemeDesign.Create(profile, create(profile)), uses)
            {
                Check = profile => PartChecks.OfScheme(create(profile)),
            }
        );
    }

    /// <summary>
    /// Adds an equaliser, which <c>receiver.equalizer=NAME</c> and <c>ber --equalizer NAME</c> select. It serves the
    /// schemes of one carrier, and a link trains it afresh on the known symbols that start each frame.
    /// </summary>
    /// <param name="name">Lower-case letters, digits and hyphens.</param>
    /// <param name="create">
    /// Builds one for a profile and so many PAM levels. Each received channel gets its own.
    /// </param>
    /// <param name="settings">The settings of its own that it reads.</param>
    /// <exception cref="ArgumentException">The name or a key is malformed, or is taken.</exception>
    public PartCatalog WithEqualizer(string name, Func<LinkProfile, int, IEqualizer> create, params Setting[] settings)
    {
        ArgumentNullException.ThrowIfNull(create);
        EqualizerChoice Design(LinkProfile profile) =>
            EqualizerChoice.Auto with
            {
                Factory = levels => create(profile, levels),
            };

        return With(
            new EqualizerPart(name, Design, SettingUse.In(Work.Receive, settings))
            {
                Check = profile => PartChecks.OfEqualizer(() => create(profile, 2)),
            }
        );
    }

    /// <summary>
    /// Adds a law of fading, which <c>channel.fading=NAME</c> selects. Memory and pointing error come with
    /// it.</summary>
    /// <inheritdoc cref="WithCode"/>
    public PartCatalog WithFading(string name, Func<LinkProfile, IntensityLaw> create, params Setting[] settings)
    {
        ArgumentNullException.ThrowIfNull(create);
        return With(
            new FadingPart(name, profile => new(create(profile), $"{name} fading"), SettingUse.In(Work.Any, settings))
            {
                Check = profile => PartChecks.OfFading(create(profile)),
            }
        );
    }

    /// <summary>
    /// Adds a front end, which <c>frontEnd.kind=NAME</c> selects. Laser safety and recording come with it.
    /// </summary>
    /// <param name="name">Lower-case letters, digits and hyphens.</param>
    /// <param name="open">Opens the device for one run. It throws <see cref="HardwareException"/> if it cannot.</param>
    /// <param name="settings">The settings of its own that it reads.</param>
    /// <exception cref="ArgumentException">The name or a key is malformed, or is taken.</exception>
    public PartCatalog WithFrontEnd(string name, Func<DeviceRequest, ISampleDevice> open, params Setting[] settings)
    {
        ArgumentNullException.ThrowIfNull(open);
        SettingUse[] uses = SettingUse.In(Work.FrontEnd, [FrontEndKeys.StreamTimeout, .. settings]);
        return With(
            new FrontEndPart(name, request => OwnFrontEndDesign.Prepare(request, open), uses)
            {
                Check = profile => PartChecks.OfFrontEnd(open, profile),
            }
        );
    }

    private PartCatalog With(Part part)
    {
        if (!PartName().IsMatch(part.Name) || Choices(part.Selector).Contains(part.Name))
        {
            throw new ArgumentException(
                $"'{part.Name}' cannot name a new {part.Selector.Key}. "
                    + $"A name has lower-case letters, digits and hyphens, and is none of {Allowed(part.Selector)}."
            );
        }

        var known = new List<Setting>(Settings);
        foreach (Setting setting in part.Uses.Select(use => use.Setting).Except(Settings))
        {
            RequireNewKey(setting, known);
            known.Add(setting);
        }

        return new PartCatalog([.. Parts, part with { IsPlugIn = true }]);
    }

    private static void RequireNewKey(Setting setting, List<Setting> known)
    {
        // A key that is also a section could not be written as nested JSON.
        static bool Covers(string outer, string inner) =>
            (inner + ".").StartsWith(outer + ".", StringComparison.OrdinalIgnoreCase);

        string[] reserved = [SettingsLayer.VersionKey, SettingsLayer.BaseKey, SettingsLayer.CalibrationKey];
        IEnumerable<string> taken = known.Select(other => other.Key).Concat(reserved);
        if (
            !SettingKey().IsMatch(setting.Key) || taken.Any(key => Covers(key, setting.Key) || Covers(setting.Key, key))
        )
        {
            throw new ArgumentException(
                $"'{setting.Key}' cannot be a new key. It is a section and a name, as in code.repeats, "
                    + "and no other setting or section has it."
            );
        }

        _ = setting.Parse(null, "its default");
    }

    [GeneratedRegex(@"^[a-z0-9][a-z0-9-]{0,63}\z")]
    private static partial Regex PartName();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9]*(\.[A-Za-z][A-Za-z0-9]*)+\z")]
    private static partial Regex SettingKey();
}
