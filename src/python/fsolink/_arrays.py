"""Describes NumPy arrays to the library, where they lie."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MOST_CHANNELS = 64
_READ_IN_PLACE = (np.float32, np.float64, np.complex64, np.complex128)


def numbers(name: str, values: ArrayLike, kinds: str = "biuf") -> NDArray[Any]:
    """The values as an array, with no copy of one that is already."""
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        raise ValueError(f"{name} must be {'' if 'c' in kinds else 'real '}numbers, not {array.dtype}.")
    return array


def as_channels(samples: ArrayLike) -> NDArray[Any]:
    """A view of the samples as (channels, samples)."""
    array = numbers("samples", samples, kinds="biufc")
    if array.ndim not in (1, 2) or (array.ndim == 2 and not 1 <= len(array) <= _MOST_CHANNELS):
        raise ValueError(f"samples must be (channels, samples), with 1 to 64 channels, not {array.shape}.")
    return array if array.ndim == 2 else np.expand_dims(array, 0)


class SampleArray(ctypes.Structure):
    """fsolink_array. It keeps alive the array that it points into."""

    _fields_ = [
        ("data", ctypes.c_void_p),
        ("samples", ctypes.c_int64),
        ("sample_stride_bytes", ctypes.c_int64),
        ("channel_stride_bytes", ctypes.c_int64),
        ("channels", ctypes.c_int32),
        ("is_complex", ctypes.c_int32),
        ("is_double", ctypes.c_int32),
    ]

    def __init__(self, samples: ArrayLike) -> None:
        array = as_channels(samples)
        is_complex = array.dtype.kind == "c"
        if array.dtype not in _READ_IN_PLACE or not array.flags.aligned:
            array = array.astype(np.complex64 if is_complex else np.float32)
        super().__init__(
            data=array.ctypes.data,
            samples=array.shape[1],
            sample_stride_bytes=array.strides[1],
            channel_stride_bytes=array.strides[0],
            channels=array.shape[0],
            is_complex=is_complex,
            is_double=array.real.dtype == np.float64,
        )
        self.array = array
