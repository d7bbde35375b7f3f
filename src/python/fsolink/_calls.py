"""Calls into the library: errors, handles, JSON and Ctrl-C."""

from __future__ import annotations

import ctypes
import json
import operator
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from ._library import library

Result = TypeVar("Result")

_ERRORS: dict[int, type[Exception]] = {1: ValueError, 2: OSError, 5: FileNotFoundError}
_PIECE_SECONDS = 0.05
_CANCEL_SECONDS = 2
_MOST_VALUES_IN_A_PIECE = 1 << 26


def _take_text(pointer: int | None) -> str:
    text = ctypes.string_at(pointer or 0).decode()
    library().fsolink_free(pointer)
    return text


def call(name: str, *arguments: object) -> None:
    """Calls fsolink_NAME, without the GIL, and raises what it reports."""
    status = getattr(library(), f"fsolink_{name}")(*arguments)
    if status != 0:
        raise _ERRORS.get(status, RuntimeError)(_take_text(library().fsolink_last_error()))


def call_for_json(name: str, *arguments: object) -> dict[str, Any]:
    text = ctypes.c_void_p()
    call(name, *arguments, ctypes.byref(text))
    return dict(json.loads(_take_text(text.value)))


def to_json(fields: Mapping[str, object]) -> bytes:
    def plain(value: Any) -> object:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        raise ValueError(f"{value!r} is not a number, text or a list.")

    return json.dumps(dict(fields), default=plain, allow_nan=False).encode()


def whole(name: str, value: Any, least: int, most: int = 2**62) -> int:
    """ctypes would wrap a number that is out of range, without a word."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be a whole number, not {value!r}.") from None
    if not least <= number <= most:
        raise ValueError(f"{name} cannot be {number}. Allowed: {least} to {most}.")
    return number


def interruptible(work: Callable[[object], Result]) -> Result:
    """Runs work, which is given a cancel flag, on another thread. Only a waiting thread can hear Ctrl-C."""
    cancel = ctypes.c_int32(0)
    done = threading.Event()
    results: list[Result] = []
    errors: list[Exception] = []

    def attempt() -> None:
        try:
            results.append(work(ctypes.byref(cancel)))
        except Exception as error:
            errors.append(error)
        finally:
            done.set()

    threading.Thread(target=attempt, daemon=True).start()
    try:
        while not done.wait(_PIECE_SECONDS):
            pass
    except BaseException:
        cancel.value = 1
        # Work that takes no flag is left to end by itself. It keeps alive all that it uses.
        done.wait(_CANCEL_SECONDS)
        raise
    if errors:
        raise errors[0]
    return results[0]


def pieces(count: int, first: int, values_each: int) -> Iterator[slice]:
    """Cuts work on so many items into pieces that grow until one takes a moment. Ctrl-C is heard between them."""
    start = 0
    size = first
    while start < count:
        began = time.monotonic()
        yield slice(start, min(count, start + size))
        start += size
        if time.monotonic() - began < _PIECE_SECONDS and 2 * size * values_each <= _MOST_VALUES_IN_A_PIECE:
            size *= 2


class Handle:
    """Something that the library holds, until this is closed or collected."""

    value = 0

    def __init__(self, opener: str, *arguments: object) -> None:
        opened = ctypes.c_int64()
        call(opener, *arguments, ctypes.byref(opened))
        self.value = opened.value

    def describe(self) -> dict[str, Any]:
        return call_for_json("describe", self.value)

    def close(self) -> None:
        value = self.value
        self.value = 0
        if value:
            call("close", value)

    def __del__(self) -> None:
        try:
            self.close()
        except Exception:
            # The interpreter is ending, or this process is a fork.
            pass
