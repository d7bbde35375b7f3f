"""Decodes a scope's trace of the ook-polar link: python scope_trace.py [FILE]. Draws scope_trace.png."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import fsolink

profile = fsolink.Profile("ook-polar", {"channel.coherenceTime": "2ms"})


def make_trace(path: str) -> str:
    """Stands in for a scope at 18.5 MS/s behind an inverting photodiode, in turbulence."""
    drive = fsolink.transmit(profile, frames=40)[0]
    light = (1 + drive) * fsolink.fading(profile, drive.size, seed=1)
    seconds = np.arange(int(3.7 * drive.size)) / 18.5e6
    volts = -0.05 * np.interp(seconds * profile["frontEnd.sampleRate"], np.arange(drive.size), light)
    volts += np.random.default_rng(1).normal(0, 0.012, volts.size)
    np.savetxt(path, np.c_[seconds, volts], fmt="%.9g", delimiter=",", header="Time (s),CH1", comments="")
    return path


capture = fsolink.read(sys.argv[1] if len(sys.argv) > 1 else make_trace("trace.csv"))
heard = fsolink.receive(profile, capture)
print(f"{heard.report['framesReceived']} frames at {heard.report['snrDb']:.1f} dB")

figure, (levels, snr) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
levels.hist(heard.symbols.ravel(), bins=100, range=(-2, 2))
levels.set(xlabel="Equalised symbol", ylabel="Count")
snr.plot(heard.symbol_frames, heard.snr_db, ".-")
snr.set(xlabel="Frame", ylabel="SNR (dB)")
figure.savefig("scope_trace.png")
