"""A scenario in any of its forms, as the text of a file and a list of changes."""

import json
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._result import Result

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Result | None

MOST_BYTES = 2**21  # beyond the engine's limit, so that it is the one to refuse


class Refused(ValueError):
    """A fault in what the user gave. `key` is the scenario's key that it concerns, or empty."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Scenario:
    text: bytes
    name: str
    settings: tuple[str, ...] = ()  # each as the program's --set takes it

    def changed(self, settings: Iterable[str]) -> "Scenario":
        return replace(self, settings=(*self.settings, *settings))


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    with Path(path).expanduser().open("rb") as file:
        return Scenario(file.read(MOST_BYTES), os.fspath(path))


def scenario_of(source: Source, changes: Mapping[str, Any]) -> Scenario:
    if isinstance(source, Result):
        source = source.to_dict()
    if source is None:
        base = Scenario(b"", "scenario")
    elif isinstance(source, Mapping) and "scenario" in source:  # a result, as the program's JSON has it
        base = Scenario(json.dumps(source).encode(), "result")
    elif isinstance(source, Mapping):
        given = (line for key, value in source.items() for line in settings_of(key, value) if not line.endswith("="))
        base = Scenario(b"", "scenario", tuple(given))
    elif isinstance(source, str) and "\n" in source:
        base = Scenario(source.encode(), "scenario")
    elif isinstance(source, (str, os.PathLike)):
        base = read_scenario(source)
    else:
        raise TypeError(f"a scenario is a file's name, a dict or a result, and not a {type(source).__name__}")
    return base.changed(
        line for key, value in changes.items() if not _is_no_change(value) for line in settings_of(key, value)
    )


def _is_no_change(value: Any) -> bool:
    return isinstance(value, Mapping) and not value


def settings_of(key: str, value: Any) -> Iterator[str]:
    """A dict changes a table key by key, a list replaces what is there, and None removes it."""
    if "=" in str(key):
        raise Refused(f"{key}: a key has no '=' in it", key)
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, Mapping) and value:
        for part, item in value.items():
            yield from settings_of(f"{key}.{part}", item)
    elif isinstance(value, (list, tuple)) and any(isinstance(item, Mapping) for item in value):
        yield f"{key}=[]"
        for index, item in enumerate(value):
            yield from settings_of(f"{key}[{index}]", item)
    else:
        yield f"{key}={'' if value is None else _text_of(key, value)}"


def _text_of(key: str, value: Any) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, numbers.Real):
        return str(value)
    if isinstance(value, complex):
        return f"[{value.real}, {value.imag}]"
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(_text_of(key, item) for item in value)}]"
    if _is_no_change(value):
        return "{}"
    raise Refused(f'{key}: write a number, or a text such as "300 uK", and not a {type(value).__name__}', key)
