"""A link's settings."""

from __future__ import annotations

import copy
import os
import warnings
from collections.abc import Mapping
from typing import Any, Union

from ._calls import Handle, to_json


class Profile:
    """All that a link's transmitter and receiver share. It does not change once made.

    name is a built-in profile, such as "ook-polar", or a JSON file. settings has the keys of the tool's --set, dotted
    or nested, and values may have units: {"code.k": 256, "channel.coherenceTime": "2ms"}. A setting that nothing reads
    draws a warning.
    """

    def __init__(self, name: str | os.PathLike[str] = "ook-polar", settings: Mapping[str, Any] | None = None) -> None:
        if not isinstance(name, (str, os.PathLike)) or "\0" in os.fspath(name):
            raise ValueError(f"A profile's name is text or a path, not {name!r}.")
        self._adopt(Handle("profile_open", os.fspath(name).encode(), _changes(settings)))

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting, nested, as in a profile file."""
        return copy.deepcopy(self._settings)

    def replace(self, settings: Mapping[str, Any]) -> Profile:
        """A copy with these settings changed."""
        changed = Profile.__new__(Profile)
        changed._adopt(Handle("profile_change", self._handle.value, _changes(settings)))
        return changed

    def __getitem__(self, key: str) -> Any:
        """One setting, as in profile["frontEnd.sampleRate"]."""
        value: Any = self.settings
        for name in key.split("."):
            if not isinstance(value, dict) or name not in value:
                raise KeyError(key)
            value = value[name]
        return value

    def __repr__(self) -> str:
        return f"<fsolink.Profile from {self._settings['profile']}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_profile, (self._settings,)

    def _adopt(self, handle: Handle) -> None:
        facts = handle.describe()
        self._handle = handle
        self._settings: dict[str, Any] = facts["profile"]
        for warning in facts["warnings"]:
            warnings.warn(warning, stacklevel=3)


ProfileLike = Union[Profile, str]


def as_profile(profile: ProfileLike) -> Profile:
    return profile if isinstance(profile, Profile) else Profile(profile)


def stored_profile(settings: dict[str, Any]) -> Profile:
    """The profile that has all these settings. They were not typed just now, so they draw no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Profile(settings["profile"], settings)


def _changes(settings: Mapping[str, Any] | None) -> bytes:
    if not isinstance(settings, (Mapping, type(None))):
        raise ValueError(f'settings must be a dict, as in {{"code.k": 256}}, not {settings!r}.')
    return to_json(settings or {})
