using FsoLink.Coding;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>Where in a one-way transmission a frame lies.</summary>
internal enum OneWayStage
{
    LeadIn,
    Payload,
    LeadOut,
}

/// <summary>The control field of a frame that is not a two-way link's.</summary>
internal readonly record struct OneWayControl(OneWayStage Stage, PayloadKind Kind, bool IsStream)
{
    private const int FieldBits = 2;

    public static OneWayControl Of(in AdaptiveHeader header)
    {
        var bits = new BitReader(header.Control, ControlField.Bits);
        return new((OneWayStage)bits.Read(FieldBits), (PayloadKind)bits.Read(FieldBits), bits.ReadFlag());
    }

    public void WriteTo(ref AdaptiveHeader header)
    {
        var bits = new BitWriter(header.Control, ControlField.Bits);
        bits.Write((int)Stage, FieldBits);
        bits.Write((int)Kind, FieldBits);
        bits.Write(IsStream);
    }
}
