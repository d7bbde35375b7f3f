namespace FsoLink.Tests.Hardware;

/// <summary>
/// Runs scripts that load SoapySDR. Its modules can search the LAN, so each runs in a network namespace of its own,
/// with only loopback up. Its process namespace takes every server down with it.
/// </summary>
internal static class SoapyBench
{
    public const string RedPitaya = "--set frontEnd.preset=red-pitaya --set frontEnd.args=addr=127.0.0.1";

    private const string Isolate = "unshare --map-root-user --net";

    private static readonly Lazy<string> LoopbackModule = new(() => Build("Loopback", "soapy-modules"));
    private static readonly Lazy<string> RadioModule = new(() => Build("Radio", "soapy-radios"));

    /// <summary>The tool on the test-only module, which is built at first use.</summary>
    public static string Loopback(string options = "")
    {
        NeedCompiler();
        _ = LoopbackModule.Value;
        return $"--set frontEnd.args=driver=loopback{options} --set frontEnd.sampleRate=1MS/s";
    }

    /// <summary>
    /// Script lines that put stand-ins in place of the presets' modules. The installed ones, but for SoapyRemote's, are
    /// hidden, so that no radio on the USB is opened.
    /// </summary>
    public static string UseRadios()
    {
        NeedCompiler();
        const string Remote = "$(echo /usr/lib/*/SoapySDR/modules0.8/libremoteSupport.so)";
        return $"export SOAPY_SDR_ROOT=/nonexistent SOAPY_SDR_PLUGIN_PATH='{RadioModule.Value}':{Remote};";
    }

    /// <summary>Script lines that start the Red Pitaya stand-in, which logs to board.log.</summary>
    public static string StartBoard(string fault = "")
    {
        Need("ls /usr/lib/*/SoapySDR/modules0.8/libRedPitaya.so", "soapysdr-module-redpitaya is not installed.");
        return $"'{AppContext.BaseDirectory}redpitaya-stand-in' {fault} > board.log & until grep -qs "
            + "listening board.log; do sleep 0.05; done;";
    }

    /// <summary>
    /// Script lines that start SoapyRemote's server as $server. It will not run without a D-Bus. Its own socket to the
    /// board is beyond our reach, so the namespace gets the large receive buffers that the manual asks for.
    /// </summary>
    public static string StartRemoteServer()
    {
        Need(
            "command -v SoapySDRServer && command -v dbus-daemon && ls "
                + "/usr/lib/*/SoapySDR/modules0.8/libremoteSupport.so",
            "SoapyRemote or dbus-daemon is not installed."
        );
        return "echo 4096 6291456 6291456 > /proc/sys/net/ipv4/tcp_rmem; "
            + "export DBUS_SYSTEM_BUS_ADDRESS=unix:path=$PWD/bus; "
            + "dbus-daemon --session --address=$DBUS_SYSTEM_BUS_ADDRESS > /dev/null 2>&1 & until test -S "
            + "bus; do sleep 0.05; done; "
            + "SoapySDRServer --bind=127.0.0.1:55132 > server.log 2>&1 & server=$!; "
            + "until ss -ltn | grep -q 55132; do sleep 0.05; done;";
    }

    public static Outcome Run(Scratch scratch, string script)
    {
        Need(
            $"{Isolate} ip link set lo up",
            "A network namespace cannot be made here (unshare and iproute2 are needed)."
        );
        Need("ls /usr/lib/*/libSoapySDR.so.0.8", "libsoapysdr0.8 is not installed.");
        scratch.Write(
            "bench.sh",
            "ip link set lo up; export "
                + $"SOAPY_SDR_PLUGIN_PATH='{AppContext.BaseDirectory}soapy-modules'\n{script}\nexit $?"
        );
        return ChildProcess.Run(
            scratch.Folder,
            $"FSOLINK=$FSOLINK exec {Isolate} --pid --fork --kill-child --mount-proc sh bench.sh"
        );
    }

    private static string Build(string name, string folder)
    {
        string source = $"{Repository.Root}/tests/FsoLink.Tests/Hardware/{name}Module.cpp";
        string compile = $"g++ -std=c++17 -O1 -Wall -Werror -shared -fPIC '{source}' -lSoapySDR";
        ChildProcess
            .Run(AppContext.BaseDirectory, $"mkdir -p {folder} && {compile} -o {folder}/lib{name}.so")
            .Expect(0);
        return Path.Combine(AppContext.BaseDirectory, folder);
    }

    private static void NeedCompiler() =>
        Need(
            "test -e /usr/include/SoapySDR/Device.hpp && command -v g++",
            "g++ and libsoapysdr-dev are needed to build the test modules."
        );

    private static void Need(string check, string reason) => Skip.If(ChildProcess.Run(".", check).Status != 0, reason);
}

/// <summary>Tests that hold a real sample clock or a deadline, and so must not share the cores with sweeps.</summary>
[CollectionDefinition(nameof(RealTime), DisableParallelization = true)]
public sealed class RealTime;
