namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>What the receiver of a file says of it. The numbers go on the air.</summary>
internal enum FileVerdict : byte
{
    Verified = 1,
    WrongHash = 2,

    /// <summary>The receiver holds a part of another file, and may not replace it.</summary>
    Refused = 3,
}
