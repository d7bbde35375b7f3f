namespace FsoLink.Coding.Trellises;

/// <summary>
/// A turbo code's constituent: feedback 1 + D^2 + D^3, parity 1 + D + D^3. A state's lowest bit is its newest.
/// </summary>
internal static class RecursiveEncoder
{
    public const int Memory = 3;

    public static (int State, int Parity) Step(int state, int input)
    {
        int fed = input ^ Feedback(state);
        return ((state << 1 | fed) & 7, (fed ^ state ^ state >> 2) & 1);
    }

    /// <summary>Fills the last <see cref="Memory"/> inputs with those that lead back to state 0.</summary>
    public static void Encode(Span<byte> inputs, Span<byte> parities)
    {
        for (int i = 0, state = 0; i < inputs.Length; i++)
        {
            inputs[i] = i < inputs.Length - Memory ? inputs[i] : (byte)Feedback(state);
            (state, int parity) = Step(state, inputs[i]);
            parities[i] = (byte)parity;
        }
    }

    private static int Feedback(int state) => (state >> 1 ^ state >> 2) & 1;
}
