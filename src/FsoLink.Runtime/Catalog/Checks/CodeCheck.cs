using FsoLink.Coding;

namespace FsoLink.Runtime.Catalog.Checks;

/// <summary>Holds a code to its contract.</summary>
internal static class CodeCheck
{
    private const int Words = 16;
    private const float CleanLlr = 8;

    public static IEnumerable<string> Faults(BlockCode code)
    {
        var random = new Random(1);
        byte[] messages = random.GetItems<byte>([0, 1], Words * code.MessageBits);
        byte[] codewords = Encode(code, messages, filler: 0);
        if (codewords.AsSpan().ContainsAnyExceptInRange<byte>(0, 1))
        {
            yield return "The encoder wrote a value that is neither 0 nor 1.";
            yield break;
        }

        if (!Encode(code, messages, filler: 1).SequenceEqual(codewords))
        {
            yield return "The encoder gave two codewords for one message. It must write all n bits, and keep no state.";
            yield break;
        }

        float[] clean = Array.ConvertAll(codewords, bit => bit == 0 ? CleanLlr : -CleanLlr);
        if (!Decode(code, clean, filler: 0).SequenceEqual(messages))
        {
            bool isInverted = Decode(code, Array.ConvertAll(clean, llr => -llr), filler: 0).SequenceEqual(messages);
            yield return isInverted
                ? "The decoder has the LLRs' sign the wrong way round. A positive LLR means 0."
                : "The decoder did not give back the messages of clean codewords.";
        }

        // Noise makes a decoder show what it kept of the words before. The first word is wholly erased.
        float[] noisy = Array.ConvertAll(clean, llr => llr / 8 + 4 * (random.NextSingle() - 0.5f));
        Array.Clear(noisy, 0, code.CodeBits);
        byte[] together = Decode(code, noisy, filler: 0);
        if (together.AsSpan().ContainsAnyExceptInRange<byte>(0, 1))
        {
            yield return "The decoder wrote a value that is neither 0 nor 1.";
        }

        IEnumerable<float[]> words = noisy.Chunk(code.CodeBits);
        if (!words.SelectMany(word => Decode(code, word, filler: 1)).SequenceEqual(together))
        {
            yield return "A word decoded differently alone and after others. "
                + "The decoder must write all k bits, and carry nothing from word to word.";
        }
        else if (!AgreesAcrossThreads(code, noisy, together))
        {
            yield return "Two decoders disturbed each other. CreateDecoder must give each its own buffers.";
        }
    }

    private static bool AgreesAcrossThreads(BlockCode code, float[] llrs, byte[] expected)
    {
        bool Agrees(int attempt) => Decode(code, llrs, filler: 0).SequenceEqual(expected);

        return Enumerable.Range(0, 8).AsParallel().All(Agrees);
    }

    private static byte[] Encode(BlockCode code, byte[] messages, byte filler)
    {
        byte[] codewords = [.. Enumerable.Repeat(filler, Words * code.CodeBits)];
        code.Encode(messages, codewords);
        return codewords;
    }

    private static byte[] Decode(BlockCode code, float[] llrs, byte filler)
    {
        byte[] messages = [.. Enumerable.Repeat(filler, llrs.Length / code.CodeBits * code.MessageBits)];
        code.CreateDecoder().Decode(llrs, messages);
        return messages;
    }
}
