"""Bad input, Ctrl-C, threads, old CPUs and C."""

import os
import platform
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import fsolink

MISTAKES = {
    "code.k": lambda: fsolink.Profile("ook-polar", {"code.k": 5000}),
    "Did you mean channel.snrDb": lambda: fsolink.Profile("ook-polar", {"channel.snr": 3}),
    "neither a built-in": lambda: fsolink.Profile("ook"),
    "must be a dict": lambda: fsolink.Profile("ook-polar", ["code.k=3"]),
    r"\(words, 1024\)": lambda: fsolink.Code().decode(np.zeros((3, 1000))),
    "LLR must be": lambda: fsolink.Code().decode(np.full(1024, np.nan)),
    "0 or 1": lambda: fsolink.Code().encode(np.full(512, 256)),
    r"\(channels, samples\)": lambda: fsolink.receive("ook-polar", np.zeros((1000, 1))),
    "spaceTime.apertures": lambda: fsolink.receive("eglc", np.zeros(1000)),
    "must be numbers": lambda: fsolink.receive("ook-polar", ["a"]),
    "frames cannot be": lambda: fsolink.transmit("ook-polar", frames=2**64 + 1),
    "must be bytes": lambda: fsolink.transmit("ook-polar", data="text"),
    "fidelity cannot be": lambda: fsolink.sweep("ook-polar", [3], fidelity="hardware"),
    "stay with the fsolink tool": lambda: fsolink.run(fsolink.Profile("ook-polar", {"laser.driver": "simulated"})),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_raises_value_error_with_its_cause(cause):
    with pytest.raises(ValueError, match=cause):
        MISTAKES[cause]()


def test_a_missing_file_and_an_unused_setting_are_named():
    with pytest.raises(FileNotFoundError, match="absent.npy"):
        fsolink.read("absent.npy")
    with pytest.warns(UserWarning, match="code.iterations=7 has no effect"):
        fsolink.Profile("ook-polar", {"code.iterations": 7})


@pytest.fixture
def ctrl_c_raises():
    """A shell's background job starts with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.parametrize(
    "endless",
    [
        lambda: fsolink.sweep("bpsk-awgn", [30], max_frames=10**15),
        lambda: fsolink.run("ook-polar", frames=10**15),
        lambda: fsolink.Code("ofdm-clipped").decode(np.broadcast_to(np.sin(np.arange(4320.0)), (10**6, 4320))),
    ],
)
def test_ctrl_c_from_another_thread_stops_a_call_that_would_not_end(endless, ctrl_c_raises):
    """The other thread could not run at all if the call held the GIL."""
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        endless()

    assert fsolink.run(frames=3, seed=1)["framesReceived"] == 3


def test_a_forked_process_is_told_and_does_not_hang():
    fsolink.Profile()
    child = os.fork()
    if child == 0:
        try:
            fsolink.Profile()
        except RuntimeError:
            os._exit(0)
        finally:
            os._exit(1)

    assert os.waitpid(child, 0)[1] == 0


@pytest.mark.skipif(platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user on x86")
@pytest.mark.parametrize(("cpu", "library"), [("Nehalem", "baseline"), ("Haswell", "x86-64-v3")])
def test_an_older_cpu_gets_a_library_that_it_can_run(cpu, library):
    script = """
import fsolink
heard = [fsolink.receive(name, fsolink.transmit(name, frames=3)) for name in ("ook-polar", "ofdm-clipped")]
print(fsolink._library.library_path().stem, *(each.report["framesReceived"] for each in heard))
"""
    # The emulator keeps a table of every page that is reserved, and the collector would reserve 256 GB.
    variables = {"DOTNET_GCHeapHardLimit": "0x20000000", "OPENBLAS_NUM_THREADS": "1"}
    command = [shutil.which("qemu-x86_64"), "-cpu", cpu, sys.executable, "-c", script]
    output = subprocess.run(command, env=variables, check=True, capture_output=True, text=True).stdout

    assert output.split() == [f"libfsolink-{library}", "3", "3"]


@pytest.mark.skipif(not shutil.which("cc") or sys.platform != "linux", reason="needs a C compiler on Linux")
def test_a_c_program_decodes_through_the_header(tmp_path):
    package = Path(fsolink.get_include()).parent
    source = Path(__file__).with_name("round_trip.c")
    flags = ["-Wall", "-Werror", "-I", fsolink.get_include(), "-o", tmp_path / "round_trip"]
    subprocess.run(["cc", source, package / "libfsolink-baseline.so", *flags], check=True)

    output = subprocess.check_output([tmp_path / "round_trip"], env={"LD_LIBRARY_PATH": package}, text=True)
    assert '"framesReceived":10,' in output
