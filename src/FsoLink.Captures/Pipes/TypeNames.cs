namespace FsoLink.Captures.Pipes;

/// <summary>The names that users give to the type of raw samples.</summary>
[Experimental("FsoLinkInternal")]
public static class TypeNames
{
    /// <summary>A SigMF datatype, little-endian by default, or an extension such as s16. Otherwise null.</summary>
    public static SampleType? Parse(string name) =>
        SampleType.Parse(name) ?? SampleType.Parse(name + "_le") ?? CaptureFormats.RawType("." + name);
}
