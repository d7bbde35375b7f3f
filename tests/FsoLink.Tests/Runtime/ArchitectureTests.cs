using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace FsoLink.Tests.Runtime;

public sealed partial class ArchitectureTests
{
    /// <summary>The table in docs/architecture.md is the rule.</summary>
    [Fact]
    public void EachProjectNeedsJustWhatTheManualSays()
    {
        IEnumerable<string> documented = File.ReadLines(Path.Combine(Repository.Root, "docs", "architecture.md"))
            .SkipWhile(line => !line.StartsWith("| Dsp", StringComparison.Ordinal))
            .TakeWhile(line => line.Length > 0)
            .Select(line => line.Split('|', StringSplitOptions.TrimEntries))
            .Select(cells => Describe(cells[1], cells[3].Split(", ", StringSplitOptions.RemoveEmptyEntries)));
        static string Name(string path) => Path.GetFileNameWithoutExtension(path)["FsoLink.".Length..];
        IEnumerable<string> built = Directory
            .GetDirectories(Path.Combine(Repository.Root, "src"))
            .SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))
            .Select(project =>
                Describe(
                    Name(project),
                    XDocument
                        .Load(project)
                        .Descendants("ProjectReference")
                        .Select(reference => Name(reference.Attribute("Include")!.Value))
                )
            );
        Assert.Equal(documented.Order(), built.Order());
    }

    [Theory]
    [InlineData("Dsp", false)]
    [InlineData("Coding", false)]
    [InlineData("Optics", false)]
    [InlineData("Modem", false)]
    [InlineData("Hardware", true)]
    public void TheLowerLayersDoNoInputOrOutputAndStartNoThreads(string project, bool does)
    {
        using var image = new PEReader(File.OpenRead(Path.Combine(AppContext.BaseDirectory, $"FsoLink.{project}.dll")));
        MetadataReader metadata = image.GetMetadataReader();
        IEnumerable<string> used = metadata
            .TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}");
        Assert.Equal(does, used.Any(Impure().IsMatch));
    }

    private static string Describe(string project, IEnumerable<string> needs) =>
        $"{project}: {string.Join(", ", needs.Order())}";

    [GeneratedRegex(
        @"^System\.(Console$|IO\.(?!Hashing|InvalidDataException)|Net\.|Diagnostics\.Process|Threading\.(Thread|Timer|Tasks\.))"
    )]
    private static partial Regex Impure();
}
