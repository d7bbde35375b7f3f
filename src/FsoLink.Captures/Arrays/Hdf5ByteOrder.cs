using System.Reflection;
using PureHDF;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

namespace FsoLink.Captures.Arrays;

/// <summary>The library reads a type's byte order, but neither applies it to bytes nor tells it.</summary>
internal static class Hdf5ByteOrder
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    // The Python package is compiled ahead of time, which keeps only the members that are asked for here.
    [DynamicDependency(NonPublicFields, "PureHDF.VOL.Native.NativeDataType", "PureHDF")]
    [DynamicDependency(PublicProperties, "PureHDF.VOL.Native.DatatypeMessage", "PureHDF")]
    [DynamicDependency(PublicProperties, "PureHDF.VOL.Native.FixedPointBitFieldDescription", "PureHDF")]
    [DynamicDependency(PublicProperties, "PureHDF.VOL.Native.FloatingPointBitFieldDescription", "PureHDF")]
    public static bool IsBigEndian(IH5DataType type)
    {
        object? message = type.GetType()
            .GetFields(AnyMember)
            .FirstOrDefault(member => member.FieldType.Name == "DatatypeMessage")
            ?.GetValue(type);
        object order = PropertyOf(PropertyOf(message, "BitField"), "ByteOrder")
            ?? throw new InvalidDataException("Its byte order is not known.");
        return order.ToString() == "BigEndian";
    }

    private static object? PropertyOf(object? owner, string name) =>
        owner?.GetType().GetProperty(name, AnyMember)?.GetValue(owner);
}
