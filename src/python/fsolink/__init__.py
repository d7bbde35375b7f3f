"""Coded free-space optical links, on NumPy arrays.

>>> profile = Profile("ook-polar", {"code.k": 256})
>>> receive(profile, transmit(profile, frames=100)).report["framesReceived"]
100

Samples are arrays of (channels, samples); one channel may be a plain vector. Bad settings and shapes raise ValueError.
Long calls release the GIL, and Ctrl-C stops them.
"""

from pathlib import Path

from ._code import Code
from ._experiments import ber, run, sweep
from ._profile import Profile
from ._receiver import Heard, Receiver, receive
from ._sources import Capture, fading, read, transmit

__all__ = [
    "Capture",
    "Code",
    "Heard",
    "Profile",
    "Receiver",
    "ber",
    "fading",
    "get_include",
    "read",
    "receive",
    "run",
    "sweep",
    "transmit",
]


def get_include() -> str:
    """The folder of fsolink.h, the C interface. The libraries are in its parent."""
    return str(Path(__file__).parent / "include")
