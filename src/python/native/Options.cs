using System.Text.Json;

namespace FsoLink.Native;

/// <summary>A call's options, as one JSON object. One that is null or absent has its default.</summary>
internal sealed unsafe class Options
{
    private readonly JsonElement _root;

    public Options(byte* json, params string[] known)
    {
        _root = JsonElement.Parse(Boundary.Text(json) is { Length: > 0 } text ? text : "{}");
        if (
            _root.ValueKind != JsonValueKind.Object
            || _root.EnumerateObject().Any(field => !known.Contains(field.Name))
        )
        {
            throw new ArgumentException($"The options are one JSON object, with any of {string.Join(", ", known)}.");
        }
    }

    public string? Text(string name) => Read(name, "text", value => value.GetString());

    public bool? Flag(string name) => Read<bool?>(name, "true or false", value => value.GetBoolean());

    public double? Number(string name) => Read<double?>(name, "a number", value => value.GetDouble());

    public long? Count(string name) => Read<long?>(name, "a whole number", value => value.GetInt64());

    public int? Small(string name) => Read<int?>(name, "a whole number", value => value.GetInt32());

    public ulong? Seed(string name) => Read<ulong?>(name, "a whole number from 0", value => value.GetUInt64());

    public double[]? Numbers(string name) =>
        Read<double[]>(name, "a list of numbers", value =>
            [.. value.EnumerateArray().Select(item => item.GetDouble())]
        );

    public string[]? Texts(string name) =>
        Read<string[]>(name, "a list of names", value => [.. value.EnumerateArray().Select(item => item.GetString()!)]);

    public T? Choice<T>(string name, params T[] allowed)
        where T : struct, Enum
    {
        string[] names = Array.ConvertAll(allowed, choice => choice.ToString().ToLowerInvariant());
        return Text(name) switch
        {
            null => null,
            var text when names.Contains(text) => allowed[Array.IndexOf(names, text)],
            var text => throw new ArgumentException($"{name} cannot be '{text}'. Allowed: {string.Join(", ", names)}."),
        };
    }

    private T? Read<T>(string name, string allowed, Func<JsonElement, T> read)
    {
        try
        {
            return _root.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null
                ? read(value)
                : default;
        }
        catch (Exception error) when (error is InvalidOperationException or FormatException)
        {
            throw new ArgumentException($"{name} must be {allowed}.", error);
        }
    }
}
