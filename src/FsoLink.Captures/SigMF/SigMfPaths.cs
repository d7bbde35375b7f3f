namespace FsoLink.Captures.SigMF;

/// <summary>The two files of a recording, from the name of either or from their common stem.</summary>
[Experimental("FsoLinkInternal")]
public sealed record SigMfPaths(string Meta, string Data)
{
    private const string MetaExtension = ".sigmf-meta";
    private const string DataExtension = ".sigmf-data";

    internal static bool HasExtension(string path) => Is(path, MetaExtension) || Is(path, DataExtension);

    public static SigMfPaths Of(string path)
    {
        string stem = HasExtension(path) ? path[..^MetaExtension.Length] : path;
        return new SigMfPaths(
            Is(path, MetaExtension) ? path : stem + MetaExtension,
            Is(path, DataExtension) ? path : stem + DataExtension
        );
    }

    private static bool Is(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
