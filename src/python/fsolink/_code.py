"""A profile's error-correcting code, called alone."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import numbers
from ._calls import Handle, call, interruptible, pieces
from ._profile import ProfileLike, as_profile

# The batched decoders take this many words at once.
_FIRST_WORDS = 32


class Code:
    """The code of a profile: n bits in a codeword, of which k are the message.

    Threads that share one take turns, so give each its own.
    """

    def __init__(self, profile: ProfileLike = "ook-polar") -> None:
        link = as_profile(profile)
        self._handle = interruptible(lambda cancel: Handle("code_open", link._handle.value, cancel))
        size = self._handle.describe()
        self.n: int = size["n"]
        self.k: int = size["k"]

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Turns (words, k) bits, each 0 or 1, into (words, n). One word may be a plain vector."""
        return self._apply("encode", _words("bits", bits, "k", self.k), self.n)

    def decode(self, llrs: ArrayLike) -> NDArray[np.uint8]:
        """Turns (words, n) LLRs into (words, k) bits. An LLR is ln P(0)/P(1), and 0 for an erasure."""
        return self._apply("decode", _words("llrs", llrs, "n", self.n), self.k)

    def __repr__(self) -> str:
        return f"<fsolink.Code ({self.n},{self.k})>"

    def _apply(self, function: str, values: NDArray[Any], width: int) -> NDArray[np.uint8]:
        rows = values.reshape(-1, values.shape[-1])
        result = np.empty((len(rows), width), np.uint8)
        for piece in pieces(len(rows), _FIRST_WORDS, self.n):
            given = _bits(rows[piece]) if function == "encode" else np.ascontiguousarray(rows[piece], np.float32)
            call(function, self._handle.value, given.ctypes.data, result[piece].ctypes.data, len(given))
        return result.reshape(*values.shape[:-1], width)


def _words(name: str, values: ArrayLike, width_name: str, width: int) -> NDArray[Any]:
    array = numbers(name, values)
    if array.ndim == 0 or array.shape[-1] != width:
        raise ValueError(f"{name} must have the shape (words, {width_name}) = (words, {width}), not {array.shape}.")
    return array


def _bits(values: NDArray[Any]) -> NDArray[Any]:
    """Conversion would turn 256 or 0.5 into a bit."""
    if values.dtype != np.uint8 and not np.all((values == 0) | (values == 1)):
        raise ValueError("Each bit must be 0 or 1.")
    return np.ascontiguousarray(values, np.uint8)
