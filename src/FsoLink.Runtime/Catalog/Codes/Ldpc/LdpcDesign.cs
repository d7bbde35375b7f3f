using FsoLink.Captures.Files;
using FsoLink.Coding;
using FsoLink.Coding.Ldpc;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes.Ldpc;

/// <summary>The LDPC code that a profile describes: a user's matrix, or the block-circulant construction.</summary>
[Experimental("FsoLinkInternal")]
public sealed class LdpcDesign : ICodeDesign
{
    private readonly LdpcDecoding _decoding;
    private readonly bool _isFromFile;

    internal LdpcDesign(CodeContext context)
    {
        LinkProfile profile = context.Profile;
        bool sumProduct = context.Decoder("min-sum", "sum-product") == "sum-product";
        _decoding = new LdpcDecoding(
            sumProduct,
            Layered: (profile.FindText(LdpcKeys.Schedule) ?? (sumProduct ? "flooding" : "layered")) == "layered",
            profile.Find(CodeKeys.Iterations) ?? (sumProduct ? 50 : 25),
            (float)profile.Get(CodeKeys.Scale),
            profile.Get(CodeKeys.EarlyStop)
        );
        _isFromFile = profile.Get(CodeKeys.File).Length > 0;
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
                $"{(_isFromFile ? CodeKeys.File.Key : LdpcKeys.BlockRows.Key)}: "
                    + "the matrix has as many independent checks as bits, which leaves no room for a message."
            );
        }

        context.RequireSize(
            MessageBits,
            CodeBits,
            $"the matrix fixes it. See {LdpcKeys.Prime.Key} and {CodeKeys.File.Key}"
        );

        if (profile.Get(CodeKeys.Crc) != "none")
        {
            throw new SettingsException(
                $"{CodeKeys.Crc.Key} cannot be {profile.Get(CodeKeys.Crc)} with an LDPC code. Allowed: none."
            );
        }
    }

    internal static CodePart Part =>
        new("ldpc", context => new LdpcDesign(context), LdpcKeys.Uses) { StoredBy = [CodeKeys.File] };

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
        int prime = profile.Get(LdpcKeys.Prime);
        int rows = profile.Get(LdpcKeys.BlockRows);
        if (!BlockCirculant.IsPrime(prime))
        {
            throw new SettingsException($"{LdpcKeys.Prime.Key} cannot be {prime}. Allowed: a prime.");
        }

        int size = prime * prime - 1;
        int most = (int)
            Math.Min(
                prime,
                Math.Min(ParityCheckMatrix.MaxColumns / size, ParityCheckMatrix.MaxEntries / ((long)rows * size * size))
            );
        double[]? chosen = profile.FindList(LdpcKeys.Exponents);
        int columns = chosen?.Length
            ?? profile.Find(LdpcKeys.BlockColumns)
            ?? Math.Min(BlockCirculant.DefaultExponents.Length, most);
        if (columns <= rows || columns > most)
        {
            throw new SettingsException(
                $"{LdpcKeys.BlockColumns.Key} cannot be {columns}. Allowed: "
                    + $"more than {LdpcKeys.BlockRows.Key} ({rows}), and up to {most} with "
                    + $"{LdpcKeys.Prime.Key} {prime}."
            );
        }

        if (chosen?.Any(exponent => !double.IsInteger(exponent) || exponent < 0 || exponent >= size) == true)
        {
            throw new SettingsException(
                $"{LdpcKeys.Exponents.Key} cannot be '{profile.Format(LdpcKeys.Exponents)}'. Allowed: "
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
