namespace FsoLink.Coding.Bytes;

/// <summary>
/// A vector of LLRs in saturating bytes. .NET keeps its own vector at 256 bits on a CPU that has 512, so the LDPC
/// decoder is written once against this, and takes <see cref="WideBytes"/> where they can and <see
/// cref="PortableBytes"/> elsewhere.
/// </summary>
internal interface IByteLanes<T>
    where T : unmanaged, IByteLanes<T>
{
    static abstract T operator ^(T left, T right);

    static abstract T Create(sbyte value);

    static abstract T Add(T left, T right);

    static abstract T Subtract(T left, T right);

    /// <summary>
    /// The magnitude of -128 is 128, which <see cref="Least"/> and <see cref="Greatest"/> read as such.
    /// </summary>
    static abstract T Magnitude(T values);

    static abstract T Least(T magnitudes, T others);

    static abstract T Greatest(T magnitudes, T others);

    /// <summary>Multiplies by a number of 64ths up to 64, and rounds.</summary>
    static abstract T Scale(T magnitudes, ushort sixtyFourths);

    /// <summary>Negates where <paramref name="signs"/> is negative.</summary>
    static abstract T WithSign(T values, T signs);

    static abstract T WhereEqual(T left, T right, T equal, T unequal);

    /// <summary>A bit for each lane, set where it is negative.</summary>
    static abstract ulong SignBits(T values);
}
