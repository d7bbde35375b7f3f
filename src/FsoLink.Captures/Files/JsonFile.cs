using System.Text.Json;

namespace FsoLink.Captures.Files;

/// <summary>Reads a JSON object as people write it: comments and trailing commas are allowed.</summary>
internal static class JsonFile
{
    public const int MaxDepth = 64;

    public static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = MaxDepth,
    };

    public static JsonElement ReadObject(string path, int maxBytes) => ParseObject(TextFile.Read(path, maxBytes), path);

    public static JsonElement ParseObject(string text, string path)
    {
        try
        {
            using var document = JsonDocument.Parse(text, Lenient);
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                throw new InvalidDataException($"{path} must hold a JSON object, {{ ... }}.");
            }

            CheckText(document.RootElement);
            return document.RootElement.Clone();
        }
        catch (JsonException error)
        {
            string reason = error.Message.Split(" LineNumber:")[0];
            throw new InvalidDataException(
                $"{path} is not valid JSON at line {error.LineNumber + 1}, column "
                    + $"{error.BytePositionInLine + 1}: {reason}",
                error
            );
        }
        catch (InvalidOperationException error)
        {
            throw new InvalidDataException($"{path} is not valid JSON: {error.Message}", error);
        }
    }

    // A bad \u escape only fails when its string is read, so read them all here.
    private static void CheckText(JsonElement element)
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
