"""The receiver, on a whole capture or on a stream in chunks."""

from __future__ import annotations

import ctypes
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import SampleArray, as_channels
from ._calls import Handle, call, interruptible, pieces, whole
from ._profile import ProfileLike, as_profile
from ._sources import Capture

_FIRST_SAMPLES = 1 << 16


@dataclass(frozen=True, repr=False)
class Heard:
    """What a receiver made of some samples. Each array has a row for each frame that was found."""

    report: dict[str, Any]
    """The fields of the tool's JSON, such as framesReceived, ber and snrDb."""
    data: bytes
    """The bytes that were sent, if any. report["file"]["verified"] says whether they are whole."""
    symbols: NDArray[Any]
    """Equalised, as they were on the air. On one carrier, -1 is dark and +1 the full swing. OFDM's are complex."""
    symbol_frames: NDArray[np.int64]
    """The frame number of each row of symbols."""
    snr_db: NDArray[np.float64]
    """Of each row of symbols."""
    llrs: NDArray[np.float32]
    """De-interleaved, one codeword after another: Code.decode takes llrs.reshape(-1, code.n)."""
    frames: NDArray[np.int64]
    """The frame number of each row of llrs and of payloads."""
    payloads: NDArray[np.uint8]
    """As decoded, right or wrong."""
    received: NDArray[np.bool_]
    """Whether each payload's CRC held."""

    def __repr__(self) -> str:
        return f"<fsolink.Heard {self.report['framesReceived']} frames, {len(self.data)} bytes>"


def receive(profile: ProfileLike, samples: ArrayLike | Capture, sample_rate: float | None = None) -> Heard:
    """Finds and decodes the frames in (apertures, samples), at any level, offset and polarity.

    The samples are at sample_rate: by default a Capture's own, or else the profile's.
    """
    rate = rate_of(samples, sample_rate)
    array = SampleArray(samples)
    link = as_profile(profile)
    receiver = Handle("receiver_open", link._handle.value)
    interruptible(lambda cancel: call("receiver_replay", receiver.value, ctypes.byref(array), rate or 0, cancel))
    return _take(receiver)


class Receiver:
    """Takes a stream in chunks of any size, at the profile's sample rate. How it is cut changes nothing.

    Each call gives the frames and bytes that are new, and the report so far. Nothing else is kept, so memory is flat.
    """

    def __init__(self, profile: ProfileLike = "ook-polar") -> None:
        link = as_profile(profile)
        self._handle = Handle("receiver_open", link._handle.value)

    def push(self, samples: ArrayLike, dropped_before: int = 0) -> Heard:
        """Takes the next (apertures, samples). dropped_before counts samples that were lost just before them."""
        array = as_channels(samples)
        dropped = whole("dropped_before", dropped_before, least=0)
        for piece in pieces(max(1, array.shape[1]), _FIRST_SAMPLES, len(array)):
            gap = dropped if piece.start == 0 else 0
            call("receiver_push", self._handle.value, ctypes.byref(SampleArray(array[:, piece])), gap)
        return _take(self._handle)

    def finish(self) -> Heard:
        """The stream has ended: gives what was still buffered, and the final report."""
        call("receiver_finish", self._handle.value)
        return _take(self._handle)


def rate_of(samples: ArrayLike | Capture, stated: float | None) -> float | None:
    if stated is None:
        return samples.sample_rate if isinstance(samples, Capture) else None
    if not 0 < float(stated) < math.inf:
        raise ValueError(f"sample_rate must be above zero, not {stated!r}.")
    return float(stated)


def _take(receiver: Handle) -> Heard:
    facts = receiver.describe()
    arrays = {}
    for name, layout in facts["arrays"].items():
        array = np.empty(layout["shape"], layout["dtype"])
        call("receiver_take", receiver.value, name.encode(), array.ctypes.data, array.nbytes)
        arrays[name] = array
    return Heard(
        report=facts["report"],
        data=arrays["data"].tobytes(),
        symbols=arrays["symbols"],
        symbol_frames=arrays["symbolFrames"],
        snr_db=arrays["snrDb"],
        llrs=arrays["llrs"],
        frames=arrays["frames"],
        payloads=arrays["payloads"],
        received=arrays["received"].view(np.bool_),
    )
