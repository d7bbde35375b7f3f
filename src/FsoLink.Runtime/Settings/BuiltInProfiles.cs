namespace FsoLink.Runtime.Settings;

/// <summary>A named profile: what it changes in the settings' defaults.</summary>
[Experimental("FsoLinkInternal")]
public sealed record BuiltInProfile(string Name, string Description, params string[] Assignments);

[Experimental("FsoLinkInternal")]
public static class BuiltInProfiles
{
    public const string DefaultName = "ook-polar";

    public static IReadOnlyList<BuiltInProfile> All { get; } =
    [
        new(DefaultName, "On-off keying with a (1024,512) STPO polar code, through weak turbulence."),
        Ofdm("biased", "OFDM over a bias that all but avoids clipping", snrDb: 34),
        Ofdm("clipped", "OFDM over a small bias, clipped at zero", snrDb: 28),
        Ofdm("unclipped", "Single-sideband OFDM in the optical field, by a Mach-Zehnder modulator", snrDb: 26),
        Ofdm("aco", "Asymmetrically clipped OFDM on the odd subcarriers, with no bias", snrDb: 22),
        new(
            "eglc",
            "The Extended Golden Light Code from two lasers to two apertures, uncoded, through its "
                + "paper's 5 km of air.",
            "modulation.kind=pam",
            "spaceTime.kind=eglc",
            "code.kind=none",
            "frontEnd.sampleRate=20MS/s",
            "frame.pilotSpacing=16",
            "channel.snrDb=35",
            "channel.cn2=5e-15",
            "channel.distance=5km",
            "channel.coherenceTime=100us",
            "channel.pointing.jitter=30cm"
        ),
        new(
            "ppm-polar-mimo",
            "Space-time polar coding of 4-PPM from two lasers to two apertures, in four stages of 1024 bits.",
            "modulation.kind=ppm",
            "spaceTime.kind=polar",
            "code.construction=pw",
            "channel.rytovVariance=0.16",
            "frontEnd.extinctionRatioDb=20",
            "channel.snrDb=20"
        ),
        Stecc("hamming", "the extended Hamming (8,4) code, with an ML receiver"),
        Stecc("golay", "the extended Golay (24,12) code, with an iterative receiver"),
        new(
            "adaptive",
            "Version 2 frames, from OOK to 8-PAM, which 'fsolink link' suits to the air in both directions.",
            "frame.format=adaptive",
            "channel.pathCorrelation=0.9"
        ),
        new(
            "ccsds-hpe",
            "The CCSDS high photon efficiency waveform into a photon counter: 64-PPM with SCPPM at rate 1/2.",
            "frame.format=hpe",
            "modulation.order=64",
            "modulation.samplesPerSymbol=4",
            "receiver.cleaner=none",
            "channel.fading=none"
        ),
        new(
            "bpsk-awgn",
            "BPSK in Gaussian noise, to compare codes with published curves. Symbol fidelity only.",
            "modulation.kind=qam",
            "channel.fading=none",
            "channel.memory=independent",
            "channel.snrDb=3",
            "code.construction=ga"
        ),
    ];

    public static BuiltInProfile? Find(string name) =>
        All.FirstOrDefault(profile => profile.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    internal static SettingsException Unknown(string name) =>
        new(
            $"'{Setting.Shorten(name)}' is neither a built-in profile nor a file. Built in: "
                + $"{string.Join(", ", All.Select(profile => profile.Name))}."
        );

    private static BuiltInProfile Stecc(string inner, string description) =>
        new(
            $"stecc-{inner}",
            $"A 2x2 space-time code from {description}.",
            "modulation.kind=qam",
            "spaceTime.kind=stecc",
            $"spaceTime.innerCode={inner}",
            "modulation.llr=max-log",
            "code.kind=none",
            "channel.snrDb=20",
            "frontEnd.sampleRate=2.5MS/s"
        );

    private static BuiltInProfile Ofdm(string scheme, string description, int snrDb) =>
        new(
            $"ofdm-{scheme}",
            $"{description}: QPSK, (4320,3242) LDPC code.",
            "modulation.kind=ofdm",
            $"modulation.scheme={scheme}",
            "code.kind=ldpc",
            "frontEnd.sampleRate=10MS/s",
            $"channel.snrDb={snrDb}"
        );
}
