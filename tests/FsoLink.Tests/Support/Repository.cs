using System.Text.Json.Nodes;

namespace FsoLink.Tests.Support;

/// <summary>Files in and beside the checkout.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>A file as a release wrote it. These are never regenerated.</summary>
    public static string Sample(string name) => Path.Combine(Root, "tests", "FsoLink.Tests", "Samples", name);

    /// <summary>Every field of a sample, at any depth, must still be written.</summary>
    public static void AssertHasFieldsOf(string sample, JsonNode now)
    {
        static IEnumerable<string> Paths(JsonNode? node) =>
            node switch
            {
                JsonObject fields => fields.SelectMany(field =>
                    Paths(field.Value).Select(rest => $"{field.Key}.{rest}").Append(field.Key)
                ),
                JsonArray items => items.SelectMany(Paths),
                _ => [],
            };
        Assert.Empty(Paths(JsonNode.Parse(File.ReadAllText(Sample(sample)))).Except(Paths(now)));
    }

    /// <summary>Other people's files are kept outside the repository; a test that needs one skips without it.</summary>
    public static string SharedData(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", "data", name));
        Skip.IfNot(File.Exists(path), $"The third-party file ../shared/data/{name} is not beside the checkout.");
        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "FsoLink.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
