using FsoLink.Captures.Files;
using FsoLink.Coding;
using FsoLink.Coding.Ldpc;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The LDPC code that a profile describes: a user's matrix, or the block-circulant construction.</summary>
internal sealed class LdpcDesign : ICodeDesign
{
    private readonly LdpcDecoding _decoding;
    private readonly bool _isFromFile;

    public LdpcDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        bool sumProduct = context.Decoder("min-sum", "sum-product") == "sum-product";
        _decoding = new LdpcDecoding(
            sumProduct,
            Layered: (profile.FindText(Keys.CodeSchedule) ?? (sumProduct ? "flooding" : "layered")) == "layered",
            profile.Find(Keys.CodeIterations) ?? (sumProduct ? 50 : 25),
            (float)profile.Get(Keys.CodeScale),
            profile.Get(Keys.CodeEarlyStop)
        );
        _isFromFile = profile.Get(Keys.CodeFile).Length > 0;
        ParityCheckMatrix matrix = !_isFromFile
            ? Construct(profile)
            : context.ReadFile(path =>
                context.Stored is { } stored
                    ? MatrixFile.Parse(stored, "the recording's matrix")
                    : MatrixFile.Parse(TextFile.Read(path, MatrixFile.MaxBytes), path)
            );
        Code = new LdpcCode(matrix, _decoding);
        if (MessageBits == 0)
        {
            throw new SettingsException(
                $"{(_isFromFile ? Keys.CodeFile.Key : Keys.CodeBlockRows.Key)}: "
                    + "the matrix has as many independent checks as bits, which leaves no room for a message."
            );
        }

        foreach ((Setting<int> size, int actual) in new[] { (Keys.CodeN, CodeBits), (Keys.CodeK, MessageBits) })
        {
            if (profile.Find(size) is { } asked && asked != actual)
            {
                throw new SettingsException(
                    $"{size.Key} cannot be {asked}. Allowed: auto or {actual}, since the matrix fixes it. "
                        + $"See {Keys.CodePrime.Key} and {Keys.CodeFile.Key}."
                );
            }
        }

        if (profile.Get(Keys.CodeCrc) != "none")
        {
            throw new SettingsException(
                $"{Keys.CodeCrc.Key} cannot be {profile.Get(Keys.CodeCrc)} with an LDPC code. Allowed: none."
            );
        }
    }

    public LdpcCode Code { get; }

    public int MessageBits => Code.MessageBits;

    public int CodeBits => Code.CodeBits;

    public string Description =>
        $"LDPC ({CodeBits},{MessageBits}), {(_decoding.Layered ? "layered" : "flooding")} "
        + $"{(_decoding.SumProduct ? "sum-product" : "min-sum")}";

    public IBlockCode Build(CancellationToken cancellation) => Code;

    public string? Store(IBlockCode code) => _isFromFile ? MatrixFile.ToAlist(Code.Matrix) : null;

    private static ParityCheckMatrix Construct(LinkProfile profile)
    {
        int prime = profile.Get(Keys.CodePrime);
        int rows = profile.Get(Keys.CodeBlockRows);
        if (!BlockCirculant.IsPrime(prime))
        {
            throw new SettingsException($"{Keys.CodePrime.Key} cannot be {prime}. Allowed: a prime.");
        }

        int size = prime * prime - 1;
        int most = (int)
            Math.Min(
                prime,
                Math.Min(ParityCheckMatrix.MaxColumns / size, ParityCheckMatrix.MaxCells / ((long)rows * size * size))
            );
        double[]? chosen = profile.FindList(Keys.CodeExponents);
        int columns = chosen?.Length
            ?? profile.Find(Keys.CodeBlockColumns)
            ?? Math.Min(BlockCirculant.DefaultExponents.Length, most);
        if (columns <= rows || columns > most)
        {
            throw new SettingsException(
                $"{Keys.CodeBlockColumns.Key} cannot be {columns}. Allowed: "
                    + $"more than {Keys.CodeBlockRows.Key} ({rows}), and up to {most} with "
                    + $"{Keys.CodePrime.Key} {prime}."
            );
        }

        if (chosen?.Any(exponent => !double.IsInteger(exponent) || exponent < 0 || exponent >= size) == true)
        {
            throw new SettingsException(
                $"{Keys.CodeExponents.Key} cannot be '{profile.Format(Keys.CodeExponents)}'. Allowed: "
                    + $"whole numbers from 0 to {size - 1}."
            );
        }

        int[] exponents =
            chosen is not null ? Array.ConvertAll(chosen, exponent => (int)exponent)
            : prime == 19 && columns == BlockCirculant.DefaultExponents.Length
                ? BlockCirculant.DefaultExponents.ToArray()
            : BlockCirculant.ExponentSet(prime)[..columns];
        return BlockCirculant.Build(prime, exponents, rows);
    }
}
