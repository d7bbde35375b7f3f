using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.SigMF;

/// <summary>
/// The parts of a .sigmf-meta document that reading needs. The rest, annotations above all, is checked and passed
/// over, so it takes no memory.
/// </summary>
internal sealed class SigMfOutline
{
    private const int MaxCaptures = 3_000_000;
    private const int MaxValueBytes = 8 << 20;

    private static readonly JsonReaderOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = JsonFile.MaxDepth,
    };
    private static readonly string[] CaptureKeys = ["core:sample_start", "core:header_bytes", "core:global_index"];
    private static readonly string[] GlobalKeys =
    [
        "core:datatype",
        "core:num_channels",
        "core:sample_rate",
        "core:sha512",
        "core:offset",
        "core:trailing_bytes",
        "core:dataset",
        SigMfMetadata.VersionKey,
        SigMfMetadata.ProfileKey,
        SigMfMetadata.CodeKey,
        SigMfMetadata.FramesSentKey,
        SigMfMetadata.SampleCountKey,
    ];

    private readonly string _path;
    private readonly ReadOnlyMemory<byte> _text;
    private readonly List<int> _captureStarts = [];
    private readonly ArrayBufferWriter<byte> _kept = new();

    private SigMfOutline(ReadOnlyMemory<byte> text, string path)
    {
        _text = text.Span.StartsWith(Encoding.UTF8.Preamble) ? text[Encoding.UTF8.Preamble.Length..] : text;
        _path = path;
    }

    /// <summary>With only the fields that are read.</summary>
    public JsonElement? Global { get; private set; }

    public static SigMfOutline Parse(byte[] bytes, string path) => JsonFile.InAnyCodePage(bytes, encoding =>
        {
            var outline = new SigMfOutline(AsUtf8(bytes, encoding).TrimEnd("\u001A\0"u8), path);
            try
            {
                outline.ReadRoot();
                return outline;
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException)
            {
                throw JsonFile.NotValid(path, error);
            }
        });

    /// <summary>One at a time, since there may be millions.</summary>
    public IEnumerable<JsonElement> Captures() => _captureStarts.Select(start => ReadObject(start, CaptureKeys));

    private static ReadOnlyMemory<byte> AsUtf8(byte[] bytes, Encoding? encoding)
    {
        if (Utf8.IsValid(bytes) && !bytes.Contains((byte)0))
        {
            return bytes;
        }

        using var reader = new StreamReader(new MemoryStream(bytes), encoding ?? TextFile.EncodingWithoutMark(bytes));
        using var utf8 = new MemoryStream(bytes.Length + bytes.Length / 8);
        using var writer = new StreamWriter(utf8);
        var piece = new char[1 << 14];
        for (int count; (count = reader.Read(piece)) > 0; )
        {
            writer.Write(piece, 0, count);
        }

        writer.Flush();
        return utf8.GetBuffer().AsMemory(0, (int)utf8.Length);
    }

    private void ReadRoot()
    {
        var reader = new Utf8JsonReader(_text.Span, Lenient);
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
        {
            throw JsonFile.NotAnObject(_path);
        }

        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            bool isGlobal = reader.ValueTextEquals("global"u8);
            bool isCaptures = reader.ValueTextEquals("captures"u8);
            reader.Read();
            if (isGlobal && reader.TokenType == JsonTokenType.StartObject)
            {
                Global = ReadObject((int)reader.TokenStartIndex, GlobalKeys);
            }
            else if (isCaptures && reader.TokenType != JsonTokenType.Null)
            {
                FindCaptures(ref reader);
            }

            reader.Skip();
        }

        // This fails at anything that follows the object.
        reader.Read();
    }

    private void FindCaptures(ref Utf8JsonReader reader)
    {
        bool isArray = reader.TokenType == JsonTokenType.StartArray;
        _captureStarts.Clear();
        while (
            isArray
            && reader.Read()
            && reader.TokenType == JsonTokenType.StartObject
            && _captureStarts.Count < MaxCaptures
        )
        {
            _captureStarts.Add((int)reader.TokenStartIndex);
            reader.Skip();
        }

        if (reader.TokenType != JsonTokenType.EndArray)
        {
            throw new InvalidDataException($"{_path}: captures must be a JSON Array of at most {MaxCaptures} objects.");
        }
    }

    private JsonElement ReadObject(int start, string[] keys)
    {
        ReadOnlySpan<byte> text = _text.Span[start..];
        var reader = new Utf8JsonReader(text, Lenient);
        _kept.ResetWrittenCount();
        _kept.Write("{"u8);
        try
        {
            for (reader.Read(); reader.Read() && reader.TokenType == JsonTokenType.PropertyName; )
            {
                int first = (int)reader.TokenStartIndex;
                bool isWanted = false;
                foreach (string key in keys)
                {
                    isWanted |= reader.ValueTextEquals(key);
                }

                reader.Skip();
                _kept.Write(isWanted ? text[first..(int)reader.BytesConsumed] : []);
                _kept.Write(isWanted ? ","u8 : []);
            }

            _kept.Write("}"u8);
            JsonElement kept =
                _kept.WrittenCount <= MaxValueBytes
                    ? JsonElement.Parse(_kept.WrittenSpan, JsonFile.Lenient)
                    : throw new InvalidDataException(
                        $"{_path}: the fields that are read take over {MaxValueBytes >> 20} MB."
                    );
            JsonFile.CheckText(kept);
            return kept;
        }
        catch (InvalidOperationException error)
        {
            throw JsonFile.NotValid(_path, error);
        }
    }
}
