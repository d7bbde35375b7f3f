using CsCheck;

namespace FsoLink.Tests.Support;

internal static class Property
{
    // CsCheck shrinks by drawing on, and trying only the cases that are smaller than the one that failed.
    private const int ShrinkSeconds = 10;

    /// <summary>Checks generated cases, the same ones at every run. A failure is shrunk, and then named.</summary>
    public static void Holds<T>(Gen<T> cases, int count, Action<T> check, int shrinkSeconds = ShrinkSeconds)
    {
        var source = new PCG(stream: 1, seed: 20);
        for (int i = 0; i < count; i++)
        {
            string seed = source.ToString();
            T value = cases.Generate(source, null, out _);
            try
            {
                check(value);
            }
            catch (Exception error)
            {
                cases.Sample(check, seed: seed, time: shrinkSeconds, threads: 1);
                throw new InvalidOperationException(
                    $"Failed for {Check.Print(value)}, but not when tried again.",
                    error
                );
            }
        }
    }
}
