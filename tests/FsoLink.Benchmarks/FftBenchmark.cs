using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Benchmarks;

/// <summary>
/// Complex single-precision transforms: ours a vector's width at a time, FFTW's one at a time by its measured plan.
/// </summary>
internal static partial class FftBenchmark
{
    private const string Library = "libfftw3f.so.3";
    private const int Repeats = 256;

    public static void Run()
    {
        foreach (int length in new[] { 128, 1024 })
        {
            // All zeros, which repeated transforms cannot overflow. No instruction here is faster or slower for it.
            var fft = new Fft(length, Vector<float>.Count);
            var work = new AlignedFloats(2 * length * Vector<float>.Count);
            nint input = fftwf_malloc(8 * length);
            nint output = fftwf_malloc(8 * length);
            nint plan = fftwf_plan_dft_1d(length, input, output, sign: -1, flags: 0);
            Marshal.Copy(new float[2 * length], 0, input, 2 * length);
            double[] rates = Meter.Rates(
                () => Repeat(() => fftwf_execute(plan)),
                () =>
                    Repeat(() => fft.Forward(work.Span, work.Span[(length * Vector<float>.Count)..]))
                    * Vector<float>.Count
            );
            Console.WriteLine(
                $"  {length, 5} points: FFTW {1e9 / rates[0], 6:0} ns, ours {1e9 / rates[1], 6:0} ns, "
                    + $"{rates[0] / rates[1]:0.00} times FFTW's time"
            );
        }
    }

    private static double Repeat(Action transform)
    {
        for (int i = 0; i < Repeats; i++)
        {
            transform();
        }

        return Repeats;
    }

    [LibraryImport(Library)]
    private static partial nint fftwf_malloc(nint bytes);

    [LibraryImport(Library)]
    private static partial nint fftwf_plan_dft_1d(int length, nint input, nint output, int sign, uint flags);

    [LibraryImport(Library)]
    private static partial void fftwf_execute(nint plan);
}
