"""A folder that keeps each run of a search as it finishes, so that the same search goes on from it."""

import copy
import errno
import fcntl
import json
import os
import warnings
import zlib
from pathlib import Path
from typing import Any

from ._scenario import Refused

FORMAT = 1
LIMITS = ("time_limit", "rounds", "work_limit")


def write_whole(path: Path, content: str | bytes) -> None:
    """The file appears whole, or not at all."""
    draft = path.with_name(path.name + ".molasses-draft")
    with draft.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _sealed(start: bytes) -> bytes:
    return start + b',"checksum":"%08x"}' % zlib.crc32(start)


def _physics(problem: dict[str, Any]) -> dict[str, Any]:
    """A problem, less what may change while its runs still count: the title and the limits."""
    kept: dict[str, Any] = copy.deepcopy(problem)
    kept["scenario"].pop("title", None)
    for limit in LIMITS:
        kept["scenario"]["method"].pop(limit, None)
    return kept


def _first_difference(stored: Any, wanted: Any, path: str = "") -> str:
    """Keys that only one of them has count too."""
    if not (isinstance(stored, dict) and isinstance(wanted, dict)):
        return "" if stored == wanted else path
    inner = (_first_difference(stored.get(key), wanted.get(key), f"{path}.{key}") for key in wanted | stored)
    return next(filter(None, inner), "")


class Journal:
    """problem.json says which search it is. runs.jsonl has a sealed line for each run, and is locked while in use."""

    def __init__(self, folder: Path, problem: dict[str, Any], reread: Any) -> None:
        """`reread` resolves a stored scenario again, which adds the defaults of keys that came later."""
        self._folder = folder
        self._limits = [problem["scenario"]["method"].get(limit) for limit in LIMITS]
        if folder.exists() and not folder.is_dir():
            raise self._refusal("this is not a folder")
        self._require_same(problem, reread)
        folder.mkdir(parents=True, exist_ok=True)
        self._file = (folder / "runs.jsonl").open("a+b")
        try:
            self._lock()
            self._require_same(problem, reread)  # another run may have come and gone before the lock
            write_whole(folder / "problem.json", json.dumps({"format": FORMAT} | problem, indent=2) + "\n")
        except BaseException:
            self._file.close()
            raise

    def close(self) -> None:
        self._file.close()

    def _refusal(self, cause: str) -> Refused:
        return Refused(f"{self._folder}: {cause}. It was left untouched: choose another folder")

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as fault:
            if fault.errno == errno.EWOULDBLOCK:
                raise self._refusal("another run is using this folder") from None
            warnings.warn("this file system has no locks: make sure that no other run uses the folder", stacklevel=1)

    def _require_same(self, problem: dict[str, Any], reread: Any) -> None:
        path = self._folder / "problem.json"
        if not path.exists():
            for name in ("runs.jsonl", "sweep.json", "result.json", "runs.csv", "fit.png", "fit.csv"):
                if (self._folder / name).exists() and (self._folder / name).stat().st_size > 0:
                    raise self._refusal(f"the folder holds {name}, and no problem.json that says of which search")
            return
        try:
            stored = json.loads(path.read_bytes())
            known = stored.pop("format") == FORMAT
            stored = _physics(stored | {"scenario": reread(stored["scenario"])})
        except (ValueError, KeyError, TypeError, AttributeError):
            raise self._refusal("its problem.json is damaged, or is not from this version of molasses") from None
        if not known:
            raise self._refusal("its format is not known to this version of molasses")
        if key := _first_difference(stored, _physics(json.loads(json.dumps(problem)))):
            raise self._refusal(f"the folder holds another search, which differs in {key[1:]}")

    def read(self) -> list[dict[str, Any]]:
        """Damaged lines are passed over, and so are runs that did not converge under other limits."""
        self._file.seek(0)
        text = self._file.read()
        if text and not text.endswith(b"\n"):  # as a crash leaves it
            self._file.write(b"\n")
        lines = [json.loads(line) for line in text.splitlines() if line == _sealed(line.rpartition(b',"checksum"')[0])]
        return [line for line in lines if line["limits"] == self._limits or line["result"].get("converged", True)]

    def add(self, line: dict[str, Any]) -> None:
        """On the disk when this returns."""
        text = json.dumps(line | {"limits": self._limits}, separators=(",", ":"))
        self._file.write(_sealed(text[:-1].encode()) + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())
