namespace FsoLink.Coding.Polar;

/// <summary>Gives a polar code's likeliest codewords, in order.</summary>
internal interface IListDecoder
{
    /// <summary>Decodes, and returns how many candidates <see cref="TakeBest"/> can give.</summary>
    int Decode(ReadOnlySpan<float> channelLlrs, int listSize);

    /// <summary>Gives the likeliest codeword that has not been taken yet.</summary>
    void TakeBest(Span<ulong> codeword);
}
