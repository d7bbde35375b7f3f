using FsoLink.Captures.Files;
using FsoLink.Runtime.Catalog.Codes.Ldpc;
using FsoLink.Runtime.Catalog.Codes.Polar;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>Tells from code.file which kind of code it is for: by its extension, or else by what it holds.</summary>
internal static class CodeFileKind
{
    public static void Imply(string path, SettingsLayer layer)
    {
        layer.Imply(PolarKeys.Construction, "file");
        if (!layer.Values.ContainsKey(CodeKeys.Kind) && Of(path) is { } kind)
        {
            layer.Imply(CodeKeys.Kind, kind);
        }
    }

    private static string? Of(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".ALIST" or ".QC" => LdpcDesign.Part.Name,
            ".PC" => PolarDesign.Part.Name,

            // A pipe can be read only once, and that is for the code itself.
            _ when new FileInfo(path) is not { Exists: true, LinkTarget: null, Length: > 0 } => null,
            _ when Reads(() => SequenceFile.Read(path, length: 1)) => PolarDesign.Part.Name,
            _ when Reads(() => MatrixFile.Parse(TextFile.Read(path, MatrixFile.MaxBytes), path)) => LdpcDesign
                .Part
                .Name,
            _ => null,
        };

    // A file that is neither leaves the kind as it is, whose reader then says what is wrong.
    private static bool Reads(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return false;
        }
    }
}
