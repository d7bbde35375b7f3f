namespace FsoLink.Coding.Ldpc;

/// <summary>How an LDPC code is decoded. The defaults are the fast decoder: layered, normalised min-sum.</summary>
public sealed record LdpcOptions
{
    /// <summary>Whether to use sum-product, in place of min-sum.</summary>
    public bool SumProduct { get; init; }

    /// <summary>False is the flooding schedule.</summary>
    public bool Layered { get; init; } = true;

    /// <summary>The most that are run.</summary>
    public int Iterations { get; init; } = 25;

    /// <summary>Min-sum's factor on check messages, from 0.1 to 1.</summary>
    public double Scale { get; init; } = 0.75;

    /// <summary>Whether to stop as soon as every check holds.</summary>
    public bool EarlyStop { get; init; } = true;
}
