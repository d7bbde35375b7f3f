using System.Reflection;
using FsoLink.Coding.Polar;
using FsoLink.Hardware.Lasers;
using FsoLink.Runtime.Design;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Settings;

/// <summary>Every setting. Keys are promised for good; the defaults are the ook-polar profile.</summary>
internal static class Keys
{
    public static readonly Setting<string> CodeKind = Choice(
        "code.kind",
        "polar",
        Codes.Kinds,
        "The error-correcting code."
    );
    public static readonly Setting<int> CodeN = Whole(
        "code.n",
        Auto,
        1,
        65536,
        "Codeword length. Auto is 1024. Polar: a power of two from 16 to 32768, for each stage."
    );
    public static readonly Setting<int> CodeK = Whole(
        "code.k",
        Auto,
        1,
        65536,
        "Message bits per codeword; auto is half of n. With no code, the block length."
    );
    public static readonly Setting<string> CodeConstruction = Choice(
        "code.construction",
        "stpo",
        ["stpo", "pw", "ga", "bhattacharyya", "monte-carlo", "file"],
        "How a polar code's information positions are chosen."
    );
    public static readonly Setting<double> CodeBeta = Number(
        "code.beta",
        Auto,
        Unit.None,
        1,
        2,
        "Base of the polarisation weight. Auto is 2^(1/4) for pw, and the paper's for stpo."
    );
    public static readonly Setting<double> CodeSwitchSnr = Number(
        "code.switchSnrDb",
        "5",
        Unit.Decibels,
        -50,
        100,
        "The design SNR from which stpo takes beta 1.1727, not 1.1892."
    );
    public static readonly Setting<double> CodeDesignSnr = Number(
        "code.designSnrDb",
        Auto,
        Unit.Decibels,
        -50,
        300,
        "The SNR that the code is built for. Auto is channel.snrDb, or each point of a sweep."
    );
    public static readonly Setting<int> CodeTrials = Whole(
        "code.trials",
        "20000",
        16,
        1_000_000_000,
        "Codewords simulated by monte-carlo and by the STPO procedure."
    );
    public static readonly Setting<string> CodeFile = Text(
        "code.file",
        "a path",
        "Polar: a reliability sequence, which selects construction file. LDPC: a matrix as .alist or .qc."
    );
    public static readonly Setting<bool> CodeSystematic = Flag(
        "code.systematic",
        "false",
        "Whether the message appears in the codeword."
    );
    public static readonly Setting<string> CodeCrc = Choice(
        "code.crc",
        "none",
        ["none", "crc16", "crc32"],
        "A CRC in further positions of each codeword, by which scl picks from its list."
    );
    public static readonly Setting<string> CodeDecoder = Choice(
        "code.decoder",
        Auto,
        ["sc", "scl", "min-sum", "sum-product"],
        "Polar: sc (auto) or its list form. LDPC: min-sum (auto) or sum-product."
    );
    public static readonly Setting<int> CodeList = Whole(
        "code.list",
        "8",
        1,
        PolarDecoding.MaxListSize,
        "List size. Setting it selects decoder scl."
    );
    public static readonly Setting<bool> CodeAdaptive = Flag(
        "code.adaptive",
        "true",
        "Grow the list only while code.crc fails."
    );
    public static readonly Setting<string> CodeSchedule = Choice(
        "code.schedule",
        Auto,
        ["flooding", "layered"],
        "LDPC. Auto is layered for min-sum, which is the fast one, and flooding for sum-product."
    );
    public static readonly Setting<int> CodeIterations = Whole(
        "code.iterations",
        Auto,
        1,
        10_000,
        "The most that a decoder runs. Auto is 25 for min-sum, 50 for sum-product and 8 for turbo."
    );
    public static readonly Setting<bool> CodeEarlyStop = Flag(
        "code.earlyStop",
        "true",
        "Stop iterating once every check holds, or a turbo code's two decoders agree."
    );
    public static readonly Setting<double> CodeScale = Number(
        "code.scale",
        "0.75",
        Unit.None,
        0.1,
        1,
        "On min-sum's messages, and a turbo decoder's."
    );
    public static readonly Setting<int> CodePrime = Whole(
        "code.prime",
        "19",
        3,
        127,
        "Of the block-circulant LDPC code, whose circulants have p^2 - 1 rows."
    );
    public static readonly Setting<int> CodeBlockRows = Whole("code.blockRows", "3", 1, 32, "Its rows of circulants.");
    public static readonly Setting<int> CodeBlockColumns = Whole(
        "code.blockColumns",
        Auto,
        2,
        127,
        "Its columns of circulants, up to the prime. Auto is 12 where that fits."
    );
    public static readonly Setting<string> CodeExponents = Text(
        "code.exponents",
        "a list",
        "Its shifts, one for each column. Empty takes them from the paper's set."
    );

    public static readonly Setting<string> ModulationKind = Choice(
        "modulation.kind",
        "ook",
        Modulations.Kinds,
        "The format. qam with no space-time code is BPSK, at symbol fidelity only."
    );
    public static readonly Setting<int> ModulationOrder = Whole(
        "modulation.order",
        Auto,
        2,
        256,
        "Points in the constellation. Auto is 4 for OFDM, PPM and STECC, and otherwise 2."
    );
    public static readonly Setting<int> SamplesPerSymbol = Whole(
        "modulation.samplesPerSymbol",
        "2",
        2,
        32,
        "The sample rate over the rate of symbols or slots. OFDM does not use it."
    );
    public static readonly Setting<string> Codebook = Text(
        "modulation.codebook",
        "a list",
        "For kind codebook: the light of each word, slot by slot, and in a slot laser by laser."
    );
    public static readonly Setting<string> ModulationLlr = Choice(
        "modulation.llr",
        "exact",
        ["exact", "max-log"],
        "Max-star over all points, or only the nearest. PAM always takes the nearest."
    );
    public static readonly Setting<string> OfdmScheme = Choice(
        "modulation.scheme",
        "clipped",
        ["biased", "clipped", "unclipped", "aco"],
        "How OFDM becomes light."
    );
    public static readonly Setting<string> OfdmSideband = Choice(
        "modulation.sideband",
        "single",
        ["single", "double"],
        "Of the optical field. Only the unclipped scheme's samples depend on it."
    );
    public static readonly Setting<double> OfdmBias = Number(
        "modulation.bias",
        Auto,
        Unit.None,
        0,
        20,
        "In standard deviations of the signal. Auto is 4 for biased, 0 for aco, and otherwise 1."
    );
    public static readonly Setting<double> OfdmClip = Number(
        "modulation.clip",
        "4",
        Unit.None,
        0.5,
        20,
        "The upper rail, in standard deviations above the bias."
    );
    public static readonly Setting<int> OfdmFft = Whole(
        "modulation.fft",
        "128",
        64,
        4096,
        "The transform's length before oversampling, a power of two."
    );
    public static readonly Setting<int> OfdmSubcarriers = Whole(
        "modulation.subcarriers",
        Auto,
        16,
        4096,
        "In each band, pilots included. Auto is half the transform."
    );
    public static readonly Setting<int> OfdmPrefix = Whole(
        "modulation.prefix",
        Auto,
        0,
        2048,
        "The cyclic prefix, before oversampling. Auto is an eighth of the transform."
    );
    public static readonly Setting<int> OfdmSuffix = Whole(
        "modulation.suffix",
        Auto,
        0,
        2048,
        "The cyclic suffix, likewise."
    );
    public static readonly Setting<int> OfdmEdge = Whole(
        "modulation.edge",
        Auto,
        0,
        2048,
        "The windowed edge that neighbouring symbols share, likewise."
    );
    public static readonly Setting<string> OfdmWindow = Choice(
        "modulation.window",
        "blackman-harris",
        ["raised-cosine", "blackman-harris", "kaiser"],
        "The shape of the edges."
    );
    public static readonly Setting<double> OfdmCarrier = Number(
        "modulation.carrier",
        Auto,
        Unit.None,
        0.5,
        100,
        "The RF carrier, in widths of a band. Auto is 3, or above the span of all bands."
    );
    public static readonly Setting<int> OfdmOversampling = Whole(
        "modulation.oversampling",
        Auto,
        1,
        256,
        "Samples for each of the transform's. Auto is the least that holds the bands."
    );
    public static readonly Setting<int> OfdmBands = Whole(
        "modulation.bands",
        "1",
        1,
        16,
        "OFDM bands that are multiplexed on carriers of their own."
    );
    public static readonly Setting<double> OfdmBandSpacing = Number(
        "modulation.bandSpacing",
        "1.167",
        Unit.None,
        1,
        100,
        "Between those carriers, in widths of a band."
    );
    public static readonly Setting<string> OfdmLoading = Text(
        "modulation.loading",
        "a path",
        "Load bits and power by the subcarrierSnrDb in this calibration or result."
    );
    public static readonly Setting<string> OfdmSubcarrierSnr = Text(
        "modulation.subcarrierSnrDb",
        "a list",
        "The same, given in place."
    );
    public static readonly Setting<double> OfdmGap = Number(
        "modulation.gapDb",
        "0.5",
        Unit.Decibels,
        -10,
        40,
        "Loading's margin from capacity. 0.5 suits the default LDPC code, and 10 no code."
    );

    public static readonly Setting<string> SpaceTimeKind = Choice(
        "spaceTime.kind",
        "none",
        SpaceTimeDesign.Kinds,
        "How symbols are spread over lasers and time."
    );
    public static readonly Setting<int> Apertures = Whole(
        "spaceTime.apertures",
        Auto,
        1,
        8,
        "Photodiodes. Auto is one for each laser."
    );
    public static readonly Setting<int> Lasers = Whole(
        "spaceTime.lasers",
        Auto,
        1,
        2,
        "Auto is 2 with any space-time code. Only polar also takes 1, and a codebook either."
    );
    public static readonly Setting<double> BlockDelay = Number(
        "spaceTime.blockDelay",
        Auto,
        Unit.Seconds,
        0,
        1000,
        "Between a word's two blocks, rounded up to whole frames. Auto is twice channel.coherenceTime."
    );
    public static readonly Setting<string> Combining = Choice(
        "spaceTime.combining",
        "ml",
        ["ml", "equal-gain", "best-block"],
        "Of the two copies of repetition and alamouti."
    );
    public static readonly Setting<int> SearchLimit = Whole(
        "spaceTime.searchLimit",
        "200",
        16,
        1_000_000_000,
        "The sphere decoder's nodes per word, on average. 0, as in simulated sweeps, is no limit.",
        orZero: true
    );
    public static readonly Setting<string> InnerCode = Text(
        "spaceTime.innerCode",
        "hamming, golay, or a generator matrix as a file or as rows like 1001;0111",
        "The half-rate code within a STECC.",
        "hamming"
    );
    public static readonly Setting<string> SteccReceiver = Choice(
        "spaceTime.receiver",
        Auto,
        ["ml", "map", "mmse"],
        "A STECC's. Auto is mmse under the convolutional code, ml for words of up to 8 bits, and otherwise map."
    );
    public static readonly Setting<int> SteccIterations = Whole(
        "spaceTime.iterations",
        "4",
        1,
        100,
        "Of a STECC's iterative receivers."
    );

    public static readonly Setting<int> FrameCodewords = Whole(
        "frame.codewords",
        Auto,
        1,
        4096,
        "Codewords per frame. Auto is the fewest that hold 96 bits, or for uncoded PAM, PPM and STECC, 1024 slots."
    );
    public static readonly Setting<int> PilotSpacing = Whole(
        "frame.pilotSpacing",
        "64",
        16,
        1024,
        "PAM, PPM and STECC: data slots for each 8 of pilots, a power of two. Fast air needs fewer."
    );
    public static readonly Setting<double> InterleaverSpan = Number(
        "interleaver.span",
        "0",
        Unit.Seconds,
        0,
        1000,
        "The time that each frame is spread over, and so the added latency. 0 is off."
    );
    public static readonly Setting<int> InterleaverDegree = Whole(
        "interleaver.degree",
        "1",
        1,
        4096,
        "The block interleaver: a frame has this many codewords, sent bit by bit in turn."
    );

    public static readonly Setting<double> Snr = Number(
        "channel.snrDb",
        "22",
        Unit.Decibels,
        -50,
        300,
        "Squared mean signal over the noise variance per symbol."
    );
    public static readonly Setting<bool> SnrFromBudget = Flag(
        "channel.snrFromBudget",
        "false",
        "Take the SNR from the link budget."
    );
    public static readonly Setting<string> Fading = Choice(
        "channel.fading",
        "gamma-gamma",
        ["none", "gamma-gamma", "lognormal", "exponential", ChannelDesign.Rayleigh, "trace"],
        "The law of the intensity, whose mean is one. rayleigh is the STECC paper's radio channel."
    );
    public static readonly Setting<string> Trace = Text(
        "channel.trace",
        "a path",
        "Measured intensity against time, as analyze saves it. It selects fading trace."
    );
    public static readonly Setting<double> RytovVariance = Number(
        "channel.rytovVariance",
        "0.2",
        Unit.None,
        1e-6,
        1000,
        "Strength of the turbulence. For lognormal, the variance of ln I.",
        orZero: true
    );
    public static readonly Setting<double> Cn2 = Number(
        "channel.cn2",
        Auto,
        Unit.None,
        1e-20,
        1e-10,
        "Structure constant in m^(-2/3). With a distance, it replaces the Rytov variance."
    );
    public static readonly Setting<double> Distance = Number(
        "channel.distance",
        Auto,
        Unit.Metres,
        0.01,
        1e6,
        "Path length, for channel.cn2."
    );
    public static readonly Setting<double> Wavelength = Number(
        "channel.wavelength",
        "1550nm",
        Unit.Metres,
        1e-7,
        1e-4,
        "Wavelength, for channel.cn2."
    );
    public static readonly Setting<string> Memory = Choice(
        "channel.memory",
        "correlated",
        ["independent", "correlated"],
        "A fresh fade for each symbol, as in the papers, or real air."
    );
    public static readonly Setting<double> CoherenceTime = Number(
        "channel.coherenceTime",
        "1ms",
        Unit.Seconds,
        1e-9,
        100,
        "Tau in the correlation exp(-(t/tau)^(5/3))."
    );
    public static readonly Setting<int> BlockLength = Whole(
        "channel.blockLength",
        Auto,
        1,
        1 << 20,
        "The time slots for which a STECC's independent fades hold. Auto is one word."
    );
    public static readonly Setting<string> PathGains = Text(
        "channel.pathGains",
        "a list",
        "Each laser's mean gain at the first aperture, then at the next. Empty is 1 for all."
    );
    public static readonly Setting<double> PathCorrelation = Number(
        "channel.pathCorrelation",
        "0",
        Unit.None,
        0,
        1,
        "Between the Gaussian processes behind any two paths' fades."
    );
    public static readonly Setting<double> PointingJitter = Number(
        "channel.pointing.jitter",
        "0",
        Unit.Metres,
        0,
        100,
        "Standard deviation of the beam's centre on each axis. 0 is no pointing error."
    );
    public static readonly Setting<double> PointingBoresight = Number(
        "channel.pointing.boresight",
        "0",
        Unit.Metres,
        0,
        100,
        "Fixed offset of the beam's centre."
    );
    public static readonly Setting<double> PointingBeamRadius = Number(
        "channel.pointing.beamRadius",
        "2.5m",
        Unit.Metres,
        1e-4,
        1000,
        "Beam radius at the receiver."
    );
    public static readonly Setting<double> PointingApertureRadius = Number(
        "channel.pointing.apertureRadius",
        "10cm",
        Unit.Metres,
        1e-5,
        10,
        "Radius of the receiving aperture."
    );
    public static readonly Setting<double> BlockagePeriod = Number(
        "channel.blockage.period",
        "0",
        Unit.Seconds,
        0,
        1e6,
        "The beam is blocked at the end of each such period. 0 is never."
    );
    public static readonly Setting<double> BlockageDuration = Number(
        "channel.blockage.duration",
        "0",
        Unit.Seconds,
        0,
        1e6,
        "How long each blockage lasts."
    );

    public static readonly Setting<double> Power = Number(
        "budget.power",
        "10mW",
        Unit.Watts,
        1e-9,
        1e4,
        "One laser's mean optical power."
    );
    public static readonly Setting<double> Visibility = Number(
        "budget.visibility",
        "23km",
        Unit.Metres,
        1,
        1e6,
        "Gives the attenuation, by Kim's model."
    );
    public static readonly Setting<double> Attenuation = Number(
        "budget.attenuationDbPerKm",
        Auto,
        Unit.None,
        0,
        1000,
        "Replaces the visibility."
    );
    public static readonly Setting<double> OpticsLoss = Number(
        "budget.opticsLossDb",
        "3",
        Unit.Decibels,
        0,
        200,
        "In the lenses and filters of both ends."
    );
    public static readonly Setting<double> Responsivity = Number(
        "budget.responsivity",
        "0.9",
        Unit.None,
        1e-3,
        1e3,
        "The photodiode's, in A/W."
    );
    public static readonly Setting<double> NoiseDensity = Number(
        "budget.noiseDensity",
        "5e-12",
        Unit.None,
        1e-18,
        1e-3,
        "The receiver's input noise current, in A/sqrt(Hz)."
    );
    public static readonly Setting<double> RequiredSnr = Number(
        "budget.requiredSnrDb",
        "10",
        Unit.Decibels,
        -50,
        300,
        "Below this the link is in outage."
    );

    public static readonly Setting<string> FrontEndKind = Choice(
        "frontEnd.kind",
        "simulated",
        ["simulated", "soapy"],
        "What lies between transmitter and receiver. Naming a device selects soapy."
    );
    public static readonly Setting<string> Preset = Text(
        "frontEnd.preset",
        "a name or a path",
        "Settings for one kind of SDR. They replace the defaults, and not what you set."
    );
    public static readonly Setting<string> Args = Text(
        "frontEnd.args",
        "SoapySDR arguments",
        "The device, as in driver=lime. Without a driver, it adds to the preset's."
    );
    public static readonly Setting<string> TxArgs = Text(
        "frontEnd.txArgs",
        "SoapySDR arguments",
        "A separate transmitting device."
    );
    public static readonly Setting<string> RxArgs = Text(
        "frontEnd.rxArgs",
        "SoapySDR arguments",
        "A separate receiving device."
    );
    public static readonly Setting<string> TxChannels = Text(
        "frontEnd.txChannels",
        "a list, as in 0,1",
        "The device's channels for the lasers. Extra ones repeat the drive."
    );
    public static readonly Setting<string> RxChannels = Text(
        "frontEnd.rxChannels",
        "a list, as in 0,1",
        "The device's channels for the apertures. Extra ones are recorded, not decoded."
    );
    public static readonly Setting<double> TxGain = Number(
        "frontEnd.txGain",
        Auto,
        Unit.Decibels,
        -200,
        200,
        "The SDR's transmit gain. Auto leaves it alone."
    );
    public static readonly Setting<double> RxGain = Number(
        "frontEnd.rxGain",
        Auto,
        Unit.Decibels,
        -200,
        200,
        "The SDR's receive gain. Auto leaves it alone. AGC is always turned off."
    );
    public static readonly Setting<string> TxAntenna = Text(
        "frontEnd.txAntenna",
        "a name",
        "The SDR's transmit connector."
    );
    public static readonly Setting<string> RxAntenna = Text(
        "frontEnd.rxAntenna",
        "a name",
        "The SDR's receive connector."
    );
    public static readonly Setting<string> TxMapping = Text(
        "frontEnd.txMapping",
        "as in A:A",
        "A USRP's transmit subdevice."
    );
    public static readonly Setting<string> RxMapping = Text(
        "frontEnd.rxMapping",
        "as in A:A",
        "A USRP's receive subdevice."
    );
    public static readonly Setting<double> Bandwidth = Number(
        "frontEnd.bandwidth",
        Auto,
        Unit.Hertz,
        1,
        1e12,
        "The SDR's analogue filters. Auto leaves them alone."
    );
    public static readonly Setting<double> OpenTimeout = Number(
        "frontEnd.openTimeout",
        "7s",
        Unit.Seconds,
        0.1,
        600,
        "How long an SDR may take to open, and again to start."
    );
    public static readonly Setting<double> StreamTimeout = Number(
        "frontEnd.timeout",
        "3s",
        Unit.Seconds,
        0.1,
        600,
        "How long an SDR's stream may make no progress."
    );
    public static readonly Setting<double> MaxLatency = Number(
        "frontEnd.maxLatency",
        "1s",
        Unit.Seconds,
        1e-3,
        60,
        "How long to wait for the last frame, or for a calibration probe."
    );
    public static readonly Setting<double> Frequency = Number(
        "frontEnd.frequency",
        "0",
        Unit.Hertz,
        0,
        1e12,
        "The electrical subcarrier. 0 is baseband."
    );
    public static readonly Setting<double> SampleRate = Number(
        "frontEnd.sampleRate",
        "5MS/s",
        Unit.SamplesPerSecond,
        1e3,
        1e11,
        "Of the DAC and the ADC."
    );
    public static readonly Setting<double> DriveLevel = Number(
        "frontEnd.driveLevel",
        "0.8",
        Unit.None,
        0,
        100,
        "The drive for twice the mean intensity, in DAC full scales. The DAC clips at 1."
    );
    public static readonly Setting<int> DacBits = Whole(
        "frontEnd.dacBits",
        "14",
        2,
        24,
        "Simulated DAC resolution. 0 does not round.",
        orZero: true
    );
    public static readonly Setting<double> ModulationCurrent = Number(
        "frontEnd.modulationCurrent",
        Auto,
        Unit.Amperes,
        0,
        100,
        "The laser current that a full-scale drive adds. If stated, the peaks are held to laser.maxCurrent. "
            + "Auto simulates 25mA."
    );
    public static readonly Setting<double> LaserBias = Number(
        "frontEnd.laserBias",
        "30mA",
        Unit.Amperes,
        0,
        100,
        "The simulated laser's current with no drive."
    );
    public static readonly Setting<double> LaserThreshold = Number(
        "frontEnd.laserThreshold",
        "10mA",
        Unit.Amperes,
        0,
        100,
        "The simulated laser is dark below this."
    );
    public static readonly Setting<double> LaserSaturation = Number(
        "frontEnd.laserSaturation",
        "0mA",
        Unit.Amperes,
        1e-4,
        100,
        "The current above threshold at which its light levels off. 0 is linear.",
        orZero: true
    );
    public static readonly Setting<double> LaserBandwidth = Number(
        "frontEnd.laserBandwidth",
        "0",
        Unit.Hertz,
        1,
        1e12,
        "The corner of its first-order response. 0 is unlimited.",
        orZero: true
    );
    public static readonly Setting<double> ModulatorDepth = Number(
        "frontEnd.modulatorDepth",
        "0.5",
        Unit.None,
        0,
        1.57,
        "The simulated Mach-Zehnder modulator's phase at full scale, in radians."
    );
    public static readonly Setting<double> ExtinctionRatio = Number(
        "frontEnd.extinctionRatioDb",
        "0",
        Unit.Decibels,
        0.01,
        100,
        "The power of a one over that of a zero. 0 is full extinction.",
        orZero: true
    );
    public static readonly Setting<double> Delay = Number(
        "frontEnd.delay",
        "3.3us",
        Unit.Seconds,
        0,
        10,
        "Simulated delay from DAC to ADC."
    );
    public static readonly Setting<double> LaserSkew = Number(
        "frontEnd.laserSkew",
        "0",
        Unit.Seconds,
        0,
        1,
        "How much later the second simulated laser is than the first."
    );
    public static readonly Setting<double> ApertureSkew = Number(
        "frontEnd.apertureSkew",
        "0",
        Unit.Seconds,
        0,
        1,
        "How much later each simulated aperture is than the one before."
    );
    public static readonly Setting<double> ClockOffset = Number(
        "frontEnd.clockOffsetPpm",
        "20",
        Unit.Ppm,
        -1000,
        1000,
        "How much faster the simulated ADC runs than the DAC."
    );
    public static readonly Setting<double> CarrierOffset = Number(
        "frontEnd.carrierOffsetPpm",
        "40",
        Unit.Ppm,
        -1e5,
        1e5,
        "The simulated oscillators' disagreement on the subcarrier."
    );
    public static readonly Setting<double> DcSpike = Number(
        "frontEnd.dcSpike",
        "0.5",
        Unit.None,
        0,
        100,
        "The simulated down-converter's leakage, over the signal's mean peak."
    );
    public static readonly Setting<double> ShotNoiseFraction = Number(
        "frontEnd.shotNoiseFraction",
        "0",
        Unit.None,
        0,
        1,
        "The share of the noise, at mean power, that is shot noise. The rest is thermal."
    );
    public static readonly Setting<double> AcCoupling = Number(
        "frontEnd.acCoupling",
        "0",
        Unit.Hertz,
        0,
        1e12,
        "The simulated receiver's high-pass corner. 0 is DC coupling."
    );
    public static readonly Setting<double> ReceiveScale = Number(
        "frontEnd.receiveScale",
        Auto,
        Unit.None,
        -1e6,
        1e6,
        "ADC full scales per unit of mean intensity; negative inverts. Auto leaves room for the peaks."
    );
    public static readonly Setting<double> DcOffset = Number(
        "frontEnd.dcOffset",
        "0",
        Unit.None,
        -10,
        10,
        "Added before the simulated ADC, in full scales."
    );
    public static readonly Setting<int> AdcBits = Whole(
        "frontEnd.adcBits",
        "12",
        2,
        24,
        "Simulated ADC resolution. 0 does not round. It clips at 1.",
        orZero: true
    );

    public static readonly Setting<string> LaserDriver = Choice(
        "laser.driver",
        HardwareDesign.NoDriver,
        [
            HardwareDesign.NoDriver,
            HardwareDesign.SimulatedDriver,
            .. LaserProtocol.All.Select(protocol => protocol.Name),
        ],
        "With none, you bias the laser by hand."
    );
    public static readonly Setting<string> LaserPort = Text(
        "laser.port",
        "serial ports",
        "One for each laser, separated by commas."
    );
    public static readonly Setting<double> LaserCurrent = Number(
        "laser.current",
        Auto,
        Unit.Amperes,
        0,
        100,
        "The bias. A real driver needs it stated; the simulated one takes frontEnd.laserBias."
    );
    public static readonly Setting<double> LaserMaxCurrent = Number(
        "laser.maxCurrent",
        Auto,
        Unit.Amperes,
        1e-4,
        100,
        "The limit. Nothing emits until it is stated."
    );
    public static readonly Setting<double> LaserMaxTemperature = Number(
        "laser.maxTemperature",
        Auto,
        Unit.None,
        -100,
        200,
        "A trip, in degrees Celsius. Auto is none."
    );
    public static readonly Setting<bool> LaserInterlock = Flag(
        "laser.interlock",
        "true",
        "Enable the interlock input of a driver that can ignore it. False leaves it as it is."
    );
    public static readonly Setting<int> LaserBaudRate = Whole(
        "laser.baudRate",
        "115200",
        300,
        4_000_000,
        "Choosing a driver sets its usual rate."
    );
    public static readonly Setting<double> LaserRampTime = Number(
        "laser.rampTime",
        "0.5s",
        Unit.Seconds,
        0.01,
        600,
        "From zero to the bias, in ten steps."
    );
    public static readonly Setting<double> LaserPollInterval = Number(
        "laser.pollInterval",
        "0.25s",
        Unit.Seconds,
        0.01,
        2,
        "Between readings of interlock, temperature and current."
    );
    public static readonly Setting<double> LaserTimeout = Number(
        "laser.timeout",
        "0.4s",
        Unit.Seconds,
        0.02,
        1,
        "For each reply. A question is asked twice."
    );
    public static readonly Setting<double> LaserOnTimeout = Number(
        "laser.onTimeout",
        "6s",
        Unit.Seconds,
        0.1,
        60,
        "How long a driver may take to report that it is on."
    );

    /// <summary>In the order above.</summary>
    public static IReadOnlyList<Setting> All { get; } =
    [
        .. typeof(Keys)
            .GetFields(BindingFlags.Public | BindingFlags.Static)
            .OrderBy(entry => entry.MetadataToken)
            .Select(entry => (Setting)entry.GetValue(null)!),
    ];

    public static Setting Find(string key, string source)
    {
        if (All.FirstOrDefault(setting => setting.Key.Equals(key, StringComparison.OrdinalIgnoreCase)) is { } found)
        {
            return found;
        }

        string[] section =
        [
            .. All.Select(setting => setting.Key)
                .Where(known => known.StartsWith(key + ".", StringComparison.OrdinalIgnoreCase)),
        ];
        throw new SettingsException(
            section.Length > 0
                ? $"'{key}' is a section, not a setting ({source}). Its keys: {string.Join(", ", section)}."
                : $"Unknown setting '{Shorten(key)}' ({source}). "
                    + $"Did you mean {Spelling.Nearest(key, All.Select(setting => setting.Key))}? 'fsolink "
                    + "profiles ook-polar' lists all that are allowed."
        );
    }
}
