using System.Diagnostics;
using System.Net.Sockets;
using FsoLink.Captures.Files;

namespace FsoLink.Tests.Captures;

/// <summary>Nothing but a regular file is ever replaced, even with --force.</summary>
public sealed class OutputFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [InlineData("generate --force --out", "x.npy", "x.npy")]
    [InlineData("generate --force --out", "x.sigmf-meta", "x.sigmf-data")]
    [InlineData("run --unpaced --frames 1 --force --record", "x", "x.sigmf-meta")]
    [InlineData("run --unpaced --frames 1 --force --junit", "x.xml", "x.xml")]
    [InlineData("code --force --out", "x.pc", "x.pc")]
    public void ANamedPipeIsLeftAlone(string words, string name, string pipe)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no named pipes among its files.");
        Assert.Equal(0, Run("mkfifo", _scratch[pipe]));
        Assert.Contains("pipe", Tool.Run(words, _scratch[name]).Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal(0, Run("test", "-p", _scratch[pipe]));
        Assert.Equal([pipe], _scratch.Names);
    }

    [SkippableFact]
    public void SoIsASocketThatAppearsWhileTheFileIsWritten()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs Unix's kinds of file.");
        using var file = new OutputFile(_scratch["x"], overwrite: true);
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(_scratch["x"]));
        Assert.Throws<IOException>(file.Commit);
        Assert.Equal(0, Run("test", "-S", _scratch["x"]));
    }

    [SkippableFact]
    public void ASymbolicLinkStaysAndItsTargetIsReplacedIfThatIsAFile()
    {
        Skip.If(OperatingSystem.IsWindows(), "Making a link needs a privilege there.");
        File.CreateSymbolicLink(_scratch["link"], _scratch.Write("empty", ""));
        OutputFile.WriteText(_scratch["link"], "new", overwrite: true);
        Assert.Equal(
            (_scratch["empty"], "new"),
            (new FileInfo(_scratch["link"]).LinkTarget, File.ReadAllText(_scratch["empty"]))
        );

        Assert.Equal(0, Run("mkfifo", _scratch["pipe"]));
        File.CreateSymbolicLink(_scratch["to-pipe"], "pipe");
        Assert.Throws<IOException>(() => OutputFile.WriteText(_scratch["to-pipe"], "new", overwrite: true));
    }

    public void Dispose() => _scratch.Dispose();

    private static int Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(program, arguments);
        process.WaitForExit();
        return process.ExitCode;
    }
}
