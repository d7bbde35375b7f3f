namespace FsoLink.Captures.Arrays;

/// <summary>A type of array element, as NumPy and MATLAB each name it.</summary>
/// <param name="NumPyName">Its descr.</param>
/// <param name="Bytes">Of one element, with both parts if it is complex.</param>
/// <param name="MatClass">The array's class in a MAT file.</param>
/// <param name="MatType">The type of its data there.</param>
[Experimental("FsoLinkInternal")]
public sealed record ElementType(string NumPyName, int Bytes, int MatClass, int MatType)
{
    public static ElementType UInt8 { get; } = new("|u1", 1, 9, 2);

    public static ElementType Int64 { get; } = new("<i8", 8, 14, 12);

    public static ElementType Float32 { get; } = new("<f4", 4, 7, 7);

    public static ElementType Float64 { get; } = new("<f8", 8, 6, 9);

    public static ElementType Complex64 { get; } = new("<c8", 8, 7, 7);
}
