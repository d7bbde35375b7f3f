using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Text;

/// <summary>A sheet of an Excel workbook, as lines with tabs between their cells.</summary>
internal sealed class WorkbookLines(string path, int sheet) : ILineSource
{
    public const string Format = "excel";

    private const int MaxSheets = 64;
    private const int MaxHeldBytes = 64 << 20;

    private readonly FileStream _file = InputFile.Open(path);
    private IExcelDataReader? _reader;

    public long Number { get; private set; }

    public double Share => (double)Number / Math.Max(1, _reader?.RowCount ?? 1);

    /// <summary>All but the sheets is held in memory, so that has a limit.</summary>
    public static bool IsWorkbook(ZipArchive archive, string path) =>
        archive.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.Ordinal))
        && (
            archive.Entries.All(entry =>
                entry.Length <= MaxHeldBytes || entry.FullName.Contains("worksheets/", StringComparison.Ordinal)
            )
                ? true
                : throw new InvalidDataException(
                    $"{path} has over {MaxHeldBytes >> 20} MB of text or styles. Save it as CSV."
                )
        );

    /// <summary>Reads the sheet that is named, or else the first that has a table.</summary>
    public static CaptureInfo Describe(string path, ReadHints hints)
    {
        using var book = new WorkbookLines(path, 0);
        List<string> sheets = book.Guard(book.SheetNames);
        int named = hints.Names is [var name] ? sheets.IndexOf(name) : -1;
        InvalidDataException? firstError = null;
        foreach (int sheet in named >= 0 ? [named] : Enumerable.Range(0, sheets.Count))
        {
            TableLayout layout;
            try
            {
                layout = LayoutFinder.Find(() => new WorkbookLines(path, sheet), path, hints);
            }
            catch (InvalidDataException error)
            {
                firstError ??= error;
                continue;
            }

            CaptureInfo capture = TextCapture.Describe(layout, path, hints) with
            {
                Format = Format,
                IsChosenByName = named >= 0,
            };
            return capture.WithNote(
                named < 0 && sheets.Count > 1
                    ? $"The sheet {sheets[sheet]} is read. --variable chooses among {ChannelChoice.List(sheets)}."
                    : null
            );
        }

        throw firstError ?? new InvalidDataException($"{path} has no sheet.");
    }

    public bool TryRead(out ReadOnlySpan<char> line)
    {
        string? row = Guard(NextRow);
        line = row;
        Number++;
        return row is not null;
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _file.Dispose();
    }

    private static string CellText(object? value) =>
        value switch
        {
            DateTime time => time.ToString("o", CultureInfo.InvariantCulture),
            TimeSpan span => FormattableString.Invariant($"{(int)span.TotalHours}:{span:mm\\:ss\\.fffffff}"),
            string text => text.ReplaceLineEndings(" ").Replace('\t', ' ').Replace('"', '\''),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private IExcelDataReader Open()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        _reader = ExcelReaderFactory.CreateReader(_file);
        for (int skipped = 0; skipped < sheet; skipped++)
        {
            _reader.NextResult();
        }

        return _reader;
    }

    private List<string> SheetNames()
    {
        IExcelDataReader reader = Open();
        List<string> names = [reader.Name];
        while (names.Count < MaxSheets && reader.NextResult())
        {
            names.Add(reader.Name);
        }

        return names;
    }

    private string? NextRow()
    {
        IExcelDataReader reader = _reader ?? Open();
        IEnumerable<int> cells = Enumerable.Range(0, Math.Min(reader.FieldCount, Dialect.MaxEntries - 2));
        return reader.Read() && Number <= 1 << 20
            ? string.Concat(cells.Select(cell => CellText(reader.GetValue(cell)) + '\t'))
            : null;
    }

    // The library throws all kinds of exceptions at what it cannot read.
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
        {
            throw new InvalidDataException($"{path} is not a workbook that can be read: {error.Message}", error);
        }
    }
}
