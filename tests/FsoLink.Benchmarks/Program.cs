using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using FsoLink.Benchmarks;

if (args is [StartBenchmark.ChildWord, var profile])
{
    StartBenchmark.FirstSecond(profile);
    return 0;
}

if (args is ["soak", ..])
{
    double minutes = 20;
    bool isRead =
        args.Length <= 3
        && (
            args.Length < 2
            || (
                double.TryParse(args[1], System.Globalization.CultureInfo.InvariantCulture, out minutes)
                && minutes is >= 2 and <= 1e5
            )
        );
    Console.Error.Write(isRead ? "" : "Usage: soak [MINUTES, 2 or more] [PROFILE]\n");
    return !isRead ? 2
        : Soak.Paced(minutes, args.ElementAtOrDefault(2) ?? "ook-polar") ? 0
        : 1;
}

if (args is ["wrap"])
{
    return Soak.Wrap() ? 0 : 1;
}

// Each section is timed beside its peer in this run. Name sections as arguments to run only those.
(string Name, Action Run)[] sections =
[
    ("memory", MemoryBenchmark.Run),
    ("readers", ReaderBenchmark.Run),
    ("replay", ReplayBenchmark.Run),
    ("ook", OokBenchmark.Run),
    ("ofdm", OfdmBenchmark.Run),
    ("fft", FftBenchmark.Run),
    ("equalizers", EqualizerBenchmark.Run),
    ("ber", TesterBenchmark.Run),
    ("codes", DecoderBenchmark.Run),
    ("scppm", ScppmBenchmark.Run),
    ("python", PythonBenchmark.Run),
    ("chain", ChainBenchmark.Run),
    ("gnuradio", GnuRadioBenchmark.Run),
    ("mimo", MimoBenchmark.Run),
    ("b210", FullRateBenchmark.Run),
    ("rooms", RoomBenchmark.Run),
    ("room-losses", RoomLosses.Run),
    ("two-way", TwoWayBenchmark.Run),
    ("goodput", GoodputCurves.Run),
    ("latency", LatencyBenchmark.Run),
    ("start", StartBenchmark.Run),
    ("dashboard", DashboardBenchmark.Run),
    ("avx2", () =>
        Console.Write(
            Outside.Run(Environment.ProcessPath!, ["ook", "ofdm", "codes", "chain", "b210"], "DOTNET_EnableAVX512")
        )
    ),
];
if (args.Except(sections.Select(section => section.Name)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine(
        $"There is no section '{unknown}'. Sections: {string.Join(", ", sections.Select(section => section.Name))}."
    );
    return 2;
}

Console.WriteLine(
    $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}, "
        + $"{Environment.ProcessorCount} cores, {Vector<byte>.Count * 8}-bit vectors, "
        + $"{(Avx512F.IsSupported ? "with" : "no")} AVX-512"
);
int status = 0;
foreach ((string name, Action run) in sections.Where(section => args.Length == 0 || args.Contains(section.Name)))
{
    Console.WriteLine($"\n{name}");
    try
    {
        run();
    }
    catch (Exception error) when (error is DllNotFoundException or IOException or System.ComponentModel.Win32Exception)
    {
        Console.Error.WriteLine(
            $"  Not measured: {error.Message.Split('\n')[0]}\n  On Debian the peers are: "
                + "apt-get install libliquid-dev libfftw3-single3 gnuradio"
        );
        status = 2;
    }
}

return status;
