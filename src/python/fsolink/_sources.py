"""What makes samples: the transmitter, the air's fades, and sample files."""

from __future__ import annotations

import ctypes
import os
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._calls import Handle, call, interruptible, pieces, to_json, whole
from ._profile import Profile, ProfileLike, as_profile, stored_profile

_FIRST_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Capture:
    """A sample file's content. NumPy takes it for its samples."""

    samples: NDArray[Any]
    """(channels, samples), as float32 or complex64."""
    sample_rate: float | None
    """None if the file does not say."""
    format: str
    notes: list[str]
    """What was assumed or found odd in reading it."""
    profile: Profile | None
    """The link's, if FsoLink recorded it."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.samples, dtype) if copy else np.asarray(self.samples, dtype)


def transmit(
    profile: ProfileLike, frames: int | None = None, data: bytes | bytearray | memoryview | None = None
) -> NDArray[Any]:
    """The drive for so many frames of the test payload, or for your bytes, as (lasers, samples) from -1 to 1.

    With neither it is 100 frames. It is complex on a subcarrier, and is at the rate profile["frontEnd.sampleRate"].
    """
    if frames is not None and data is not None:
        raise ValueError("frames and data each say what to send. Give one of them.")
    link = as_profile(profile)
    count = whole("frames", 100 if frames is None else frames, least=1)
    payload = None if data is None else _bytes(data)
    place = (None, 0) if payload is None else (payload.ctypes.data, payload.size)
    source = interruptible(lambda _: Handle("transmitter_open", link._handle.value, count, *place))
    return _read(source, samples=None)


def fading(profile: ProfileLike, samples: int, seed: int | None = None) -> NDArray[np.float32]:
    """The intensity gain of one path through the profile's air, at its sample rate. The mean is one."""
    link = as_profile(profile)
    drawn = secrets.randbits(63) if seed is None else whole("seed", seed, least=0, most=2**64 - 1)
    count = whole("samples", samples, least=0)
    return _read(Handle("fading_open", link._handle.value, drawn), count).reshape(count)


def read(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    type: str | None = None,
    channels: int | None = None,
    variable: str | Sequence[str] = (),
    time_column: int | None = None,
    decimal_comma: bool | None = None,
) -> Capture:
    """Reads any sample file that the tool does. The options are its flags, for what a file does not say."""
    options = {
        "rate": rate,
        "type": type,
        "channels": channels,
        "variables": [variable] if isinstance(variable, str) else list(variable),
        "timeColumn": time_column,
        "decimalComma": decimal_comma,
    }
    source = interruptible(lambda _: Handle("capture_open", os.fspath(path).encode(), to_json(options)))
    facts = source.describe()
    recorded = facts["profile"]
    return Capture(
        samples=_read(source, facts["samples"]),
        sample_rate=facts["sampleRate"],
        format=facts["format"],
        notes=facts["notes"],
        profile=None if recorded is None else stored_profile(recorded),
    )


def _bytes(data: Any) -> NDArray[np.uint8]:
    try:
        return np.frombuffer(data, np.uint8)
    except (TypeError, BufferError):
        raise ValueError(f"data must be bytes, not {data.__class__.__name__}. Encode text first.") from None


def _read(source: Handle, samples: int | None) -> NDArray[Any]:
    """Lets the source write into one array, which grows in place if its length is not known, and closes it."""
    try:
        facts = source.describe()
        dtype = np.complex64 if facts["complex"] else np.float32
        channels = facts["channels"]
        array = np.empty((samples or 0, channels), dtype)
        done = 0
        for piece in pieces(2**62 if samples is None else samples, _FIRST_SAMPLES, 2 * channels):
            if len(array) < piece.stop:
                array.resize((piece.stop, channels), refcheck=False)
            count = ctypes.c_int64()
            call("read", source.value, array[piece].ctypes.data, array[piece].nbytes // 4, ctypes.byref(count))
            done += count.value
            if done < piece.stop:
                break
        array.resize((done, channels), refcheck=False)
        return array.T
    finally:
        source.close()
