using System.Text;
using System.Text.Unicode;

namespace FsoLink.Captures.Files;

/// <summary>
/// Guesses the Windows code page of text that is not Unicode. All agree on digits and separators, so a wrong guess
/// garbles only words.
/// </summary>
internal static class CodePages
{
    private const int Cyrillic = 1251;
    private const int Japanese = 932;
    private const int SimplifiedChinese = 936;
    private const int Korean = 949;
    private const int TraditionalChinese = 950;

    // Time, voltage, power and channel, as instruments title their columns.
    private static readonly (int Page, string[] Words)[] Vocabulary =
    [
        (Cyrillic, ["ремя", "апряжение", "ощность", "анал"]),
        (Japanese, ["時間", "時刻", "電圧", "パワー", "チャンネル"]),
        (SimplifiedChinese, ["时间", "电压", "功率", "通道"]),
        (Korean, ["시간", "전압", "전력", "채널"]),
        (TraditionalChinese, ["時間", "電壓", "功率", "通道"]),
    ];

    /// <summary>The code pages in which a character's second byte can be a backslash.</summary>
    public static IEnumerable<Encoding> WithBackslashes =>
        new[] { Japanese, TraditionalChinese, SimplifiedChinese }.Select(Page);

    /// <summary>
    /// The code page in which a common word appears. Otherwise UTF-8, with stray bytes as Windows-1252.
    /// </summary>
    public static Encoding Guess(ReadOnlySpan<byte> bytes)
    {
        foreach ((int page, string[] words) in Utf8.IsValid(bytes) ? [] : Vocabulary)
        {
            foreach (string word in words)
            {
                if (bytes.IndexOf(Page(page).GetBytes(word)) >= 0)
                {
                    return Page(page);
                }
            }
        }

        return WesternFallback.Utf8;
    }

    private static Encoding Page(int page) => CodePagesEncodingProvider.Instance.GetEncoding(page)!;
}
