using System.Text;

namespace FsoLink.Captures.Files;

/// <summary>
/// Reads bytes that are not UTF-8 as Windows-1252, which includes Latin-1's letters. So one stray byte spoils nothing
/// else.
/// </summary>
internal sealed class WesternFallback : DecoderFallback
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static Encoding Utf8 { get; } =
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback());

    /// <summary>The longest start of a UTF-8 character that can turn out not to be one.</summary>
    public override int MaxCharCount => 3;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Letters();

    private sealed class Letters : DecoderFallbackBuffer
    {
        private string _text = "";
        private int _next;

        public override int Remaining => _text.Length - _next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            _text = Western.GetString(bytesUnknown);
            _next = 0;
            return true;
        }

        public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

        public override bool MovePrevious() => _next > 0 && --_next >= 0;
    }
}
