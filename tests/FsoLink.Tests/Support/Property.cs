using CsCheck;

namespace FsoLink.Tests.Support;

internal static class Property
{
    /// <summary>Checks generated cases, the same ones at every run, and names the case that fails.</summary>
    public static void Holds<T>(Gen<T> cases, int count, Action<T> check)
    {
        var source = new PCG(stream: 1, seed: 20);
        for (int i = 0; i < count; i++)
        {
            T value = cases.Generate(source, null, out _);
            try
            {
                check(value);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Fails for {Check.Print(value)}", error);
            }
        }
    }
}
