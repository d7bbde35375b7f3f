namespace FsoLink.Tests.Cli;

public sealed class ExportTests
{
    private const string Compare = """
        import numpy as np, scipy.io
        npz = np.load("link.npz")
        mat = scipy.io.loadmat("link.mat")
        for name in npz.files:
            np.testing.assert_array_equal(mat[name].T.reshape(npz[name].shape), npz[name], name)
            assert mat[name].dtype == npz[name].dtype, name
        print(npz["received"].sum(), int(npz["bitErrors"].sum()), npz["llrs"].shape[1], npz["symbols"].dtype.kind)
        """;

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar", 1024, "f")]
    [InlineData("ofdm-clipped", 4320, "c")]
    public void SciPyReadsBothFormatsAndTheirRowsAddUpToTheReport(string profile, int codeBits, string symbolKind)
    {
        using var scratch = new Scratch();
        string python = ChildProcess.Python("scipy");
        Tool.Run($"run {profile} --unpaced --seed 1 --frames 40 --set channel.snrDb=9 --record", scratch["link"]);
        Outcome replay = Tool.Run("replay --json", scratch["link.sigmf-meta"], "--export", scratch["link.npz"])
            .Expect(0);
        Tool.Run("replay", scratch["link.sigmf-meta"], "--export", scratch["link.mat"]).Expect(0);
        scratch.Write("compare.py", Compare);

        Assert.Equal(
            $"{replay["framesReceived"]} {replay["bitErrors"]} {codeBits} {symbolKind}",
            ChildProcess.Run(scratch.Folder, $"{python} compare.py").Expect(0).Output.Trim()
        );
    }

    [Fact]
    public void AnExportReplacesNothingAndLeavesNothingElse()
    {
        using var scratch = new Scratch();
        string recording = Repository.Sample("v1/test-payload.sigmf-meta");
        Tool.Run("replay", recording, "--export", scratch["link.npz"]).Expect(0);

        Assert.Contains(
            "--force",
            Tool.Run("replay", recording, "--export", scratch["link.npz"]).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Contains(
            ".mat or .npz",
            Tool.Run("replay", recording, "--export", scratch["link.csv"]).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Equal(["link.npz"], scratch.Names);
    }
}
