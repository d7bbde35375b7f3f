"""Finds the library for this CPU, and declares its functions as fsolink.h does."""

from __future__ import annotations

import ctypes
import functools
import importlib
import os
from ctypes import c_char_p, c_double, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any

_V3 = ["AVX", "AVX2", "FMA3", "F16C", "SSE42", "POPCNT"]
_V4 = [*_V3, "AVX512F", "AVX512BW", "AVX512CD", "AVX512DQ", "AVX512VL"]
_LIBRARIES: dict[str, list[str]] = {"x86-64-v4": _V4, "x86-64-v3": _V3, "baseline": []}

_ARGUMENTS: dict[str, list[Any]] = {
    "close": [c_int64],
    "describe": [c_int64, c_void_p],
    "profile_open": [c_char_p, c_char_p, c_void_p],
    "profile_change": [c_int64, c_char_p, c_void_p],
    "code_open": [c_int64, c_void_p, c_void_p],
    "encode": [c_int64, c_void_p, c_void_p, c_int32],
    "decode": [c_int64, c_void_p, c_void_p, c_int32],
    "transmitter_open": [c_int64, c_int64, c_void_p, c_int64, c_void_p],
    "fading_open": [c_int64, c_uint64, c_void_p],
    "capture_open": [c_char_p, c_char_p, c_void_p],
    "read": [c_int64, c_void_p, c_int64, c_void_p],
    "receiver_open": [c_int64, c_void_p],
    "receiver_replay": [c_int64, c_void_p, c_double, c_void_p],
    "receiver_push": [c_int64, c_void_p, c_int64],
    "receiver_finish": [c_int64],
    "receiver_take": [c_int64, c_char_p, c_void_p, c_int64],
    "ber": [c_void_p, c_void_p, c_int64, c_char_p, c_void_p, c_void_p],
    "run": [c_int64, c_char_p, c_void_p, c_void_p],
    "sweep": [c_int64, c_char_p, c_void_p, c_void_p],
    "free": [c_void_p],
}


def _cpu_features() -> dict[str, bool]:
    """NumPy has asked both the CPU and the system. If it will not say, nothing is assumed."""
    for module in ("numpy._core._multiarray_umath", "numpy.core._multiarray_umath"):
        try:
            return dict(importlib.import_module(module).__cpu_features__)
        except (ImportError, AttributeError):
            pass
    return {}


def library_path() -> Path:
    """The fastest of the installed libraries that this CPU can run."""
    features = _cpu_features()
    for name, needs in _LIBRARIES.items():
        if all(features.get(feature) for feature in needs):
            for path in Path(__file__).parent.glob(f"libfsolink-{name}.*"):
                return path
    raise ImportError("fsolink has no compiled library. Install it with: pip install ./src/python")


@functools.cache
def _load() -> tuple[ctypes.CDLL, int]:
    loaded = ctypes.CDLL(str(library_path()))
    for name, arguments in _ARGUMENTS.items():
        getattr(loaded, f"fsolink_{name}").argtypes = arguments
    loaded.fsolink_last_error.restype = c_void_p
    loaded.fsolink_free.restype = None
    return loaded, os.getpid()


def library() -> ctypes.CDLL:
    """The library, which is loaded at its first use."""
    loaded, owner = _load()
    if owner != os.getpid():
        # Its threads did not come along, so a call could hang.
        raise RuntimeError('fsolink was in use before this process was forked. Use threads, or the "spawn" method.')
    return loaded
