"""The compiled engine. Refused input raises ValueError(message, key)."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

_Show: TypeAlias = Callable[[str, float], None]  # the stage, and the share that is done
_Reply: TypeAlias = tuple[str, str, BaseException | None]  # the JSON, the table, and what ended the run early
_Site: TypeAlias = tuple[int, int, int, float, float, bool, bool, str, float]

version: str

class Document:
    def __init__(self, text: bytes, name: str, settings: Sequence[str], /) -> None: ...

def check(scenario: Document, /) -> _Reply: ...
def run(scenario: Document, threads: int, show: _Show, /) -> _Reply: ...
def force(scenario: Document, option: str, text: str, show: _Show, /) -> _Reply: ...
def frame(scenario: Document, out: str, threads: int, show: _Show, /) -> tuple[_Reply, bytes, list[_Site]]: ...
def sweep(
    scenario: Document, axes: Sequence[str], folder: str, threads: int, show: _Show, /
) -> tuple[str, list[str], str, BaseException | None]: ...
