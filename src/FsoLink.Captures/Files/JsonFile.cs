using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace FsoLink.Captures.Files;

/// <summary>Reads a JSON object as people write it: comments and trailing commas are allowed.</summary>
[Experimental("FsoLinkInternal")]
public static class JsonFile
{
    internal const int MaxDepth = 64;

    public static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = MaxDepth,
    };

    public static JsonElement ReadObject(string path, int maxBytes)
    {
        byte[] bytes = TextFile.ReadBytes(path, maxBytes);
        return InAnyCodePage(bytes, encoding => ParseObject(TextFile.Decode(bytes, encoding), path));
    }

    /// <summary>
    /// Parses with no stated encoding. If that fails, a Japanese or Chinese character may have been taken for a
    /// backslash, so those code pages are tried.
    /// </summary>
    internal static T InAnyCodePage<T>(byte[] bytes, Func<Encoding?, T> parse)
    {
        try
        {
            return parse(null);
        }
        catch (InvalidDataException) when (!Utf8.IsValid(bytes))
        {
            foreach (Encoding encoding in CodePages.WithBackslashes)
            {
                try
                {
                    return parse(encoding);
                }
                catch (InvalidDataException)
                {
                    // The first failure is the one to report.
                }
            }

            throw;
        }
    }

    public static JsonElement ParseObject(string text, string path)
    {
        try
        {
            using var document = JsonDocument.Parse(text, Lenient);
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                throw NotAnObject(path);
            }

            CheckText(document.RootElement);
            return document.RootElement.Clone();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw NotValid(path, error);
        }
    }

    internal static InvalidDataException NotAnObject(string path) => new($"{path} must hold a JSON object, {{ ... }}.");

    internal static InvalidDataException NotValid(string path, Exception error)
    {
        string place = error is JsonException syntax
            ? $" at line {syntax.LineNumber + 1}, column {syntax.BytePositionInLine + 1}"
            : "";
        return new InvalidDataException(
            $"{path} is not valid JSON{place}: {error.Message.Split(" LineNumber:")[0]}",
            error
        );
    }

    // A bad \u escape only fails when its string is read, so read them all here.
    internal static void CheckText(JsonElement element)
    {
        if (element.ValueKind == JsonValueKind.Object)
        {
            foreach (JsonProperty property in element.EnumerateObject())
            {
                _ = property.Name;
                CheckText(property.Value);
            }
        }
        else if (element.ValueKind == JsonValueKind.Array)
        {
            foreach (JsonElement item in element.EnumerateArray())
            {
                CheckText(item);
            }
        }
        else if (element.ValueKind == JsonValueKind.String)
        {
            _ = element.GetString();
        }
    }
}
