using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Benchmarks;

// Each section is timed beside its peer in this process. Name sections as arguments to run only those.
(string Name, Action Run)[] sections =
    [("memory", MemoryBenchmark.Run), ("ook", OokBenchmark.Run), ("ofdm", OfdmBenchmark.Run), ("fft", FftBenchmark.Run), ("codes", DecoderBenchmark.Run), ("mimo", MimoBenchmark.Run)];
if (args.Except(sections.Select(section => section.Name)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no section '{unknown}'. Sections: {string.Join(", ", sections.Select(section => section.Name))}.");
    return 2;
}

Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores, {Vector<byte>.Count * 8}-bit vectors");
try
{
    foreach ((string name, Action run) in sections.Where(section => args.Length == 0 || args.Contains(section.Name)))
    {
        Console.WriteLine($"\n{name}");
        run();
    }
}
catch (DllNotFoundException)
{
    Console.Error.WriteLine("A peer library is missing. On Debian: apt-get install libliquid-dev libfftw3-single3");
    return 2;
}

return 0;
