namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>
/// How a user's bytes ride in frames. A data frame starts with the low 32 bits of its offset. A short one ends its
/// bytes with 0x80 and zeros. A trailer frame starts with the offset of its piece of the trailer: the length, then the
/// SHA-256.
/// </summary>
internal static class StreamFraming
{
    public const int OffsetBytes = 4;
    public const byte EndMark = 0x80;
    public const int TrailerBytes = sizeof(long) + 32;
}
