"""The tool's measurements. Each returns the fields that its command prints with --json."""

from __future__ import annotations

import ctypes
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import SampleArray, numbers
from ._calls import call_for_json, interruptible, to_json
from ._profile import ProfileLike, as_profile
from ._receiver import rate_of
from ._sources import Capture, read

_DEFAULT_SECONDS = 3


def ber(
    samples: ArrayLike | Capture | str | os.PathLike[str],
    reference: ArrayLike | Capture | None = None,
    *,
    samples_per_symbol: float | None = None,
    sample_rate: float | None = None,
    channel: int = 0,
    levels: int | None = None,
    mapping: str | None = None,
    equalizer: str = "auto",
    training: int | None = None,
) -> dict[str, Any]:
    """Counts the errors in samples, or a file, of a PRBS or of the reference's bits or symbols.

    What is not stated is found from the signal. If no pattern is found, the result's "pattern" is None.
    """
    capture = read(samples) if isinstance(samples, (str, os.PathLike)) else samples
    array = SampleArray(capture)
    sent = None if reference is None else np.ascontiguousarray(numbers("reference", reference), np.float32)
    options = {
        "channel": channel,
        "sampleRate": rate_of(capture, sample_rate),
        "samplesPerSymbol": samples_per_symbol,
        "levels": levels,
        "mapping": mapping,
        "equalizer": equalizer,
        "training": training,
    }

    def count(cancel: object) -> dict[str, Any]:
        place = (None, 0) if sent is None else (sent.ctypes.data, sent.size)
        return call_for_json("ber", ctypes.byref(array), *place, to_json(options), cancel)

    return interruptible(count)


def sweep(
    profile: ProfileLike,
    snr: ArrayLike | None = None,
    *,
    ebn0: ArrayLike | None = None,
    fidelity: str = "symbol",
    errors: int = 100,
    max_frames: int = 1_000_000,
    seed: int = 1,
    threads: int | None = None,
) -> dict[str, Any]:
    """Measures error rates at each SNR, or each Eb/N0, in dB. The result's "points" has snrDb, fer, ber and so on.

    A point ends at so many frame errors, or frames. The fidelity is "symbol" or "waveform".
    """
    points = ebn0 if snr is None else snr
    if points is None or (snr is not None and ebn0 is not None):
        raise ValueError("Give the points with one of snr and ebn0, as in snr=[6, 7, 8].")
    link = as_profile(profile)
    options = {
        "points": numbers("The points", points).ravel(),
        "axis": "ebn0" if snr is None else "snr",
        "fidelity": fidelity,
        "errors": errors,
        "maxFrames": max_frames,
        "seed": seed,
        "threads": threads,
    }
    return interruptible(lambda cancel: call_for_json("sweep", link._handle.value, to_json(options), cancel))


def run(
    profile: ProfileLike = "ook-polar",
    frames: int | None = None,
    *,
    seconds: float | None = None,
    seed: int | None = None,
    paced: bool = False,
    record: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Runs a link on the simulated bench, for so many frames or seconds of signal: by default three seconds.

    It runs flat out unless paced. Devices and lasers stay with the fsolink tool, which can guard them.
    """
    link = as_profile(profile)
    options = {
        "frames": frames,
        "seconds": _DEFAULT_SECONDS if frames is None and seconds is None else seconds,
        "seed": seed,
        "paced": paced,
        "record": record,
        "overwrite": overwrite,
    }
    return interruptible(lambda cancel: call_for_json("run", link._handle.value, to_json(options), cancel))
