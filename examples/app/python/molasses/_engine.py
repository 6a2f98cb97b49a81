"""Two ways to the engine: the compiled module, and the program where it has none beside it."""

import json
import operator
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from ._progress import Show
from ._scenario import Refused, Scenario

if TYPE_CHECKING:
    from ._core import Document

MOST_THREADS = 4096


class Engine(Protocol):
    """Each call gives the members of the program's JSON, or raises `Refused`."""

    def check(self, scenario: Scenario) -> dict[str, Any]: ...
    def run(self, scenario: Scenario, show: Show) -> dict[str, Any]: ...


@contextmanager
def opened(scenario: Scenario) -> Iterator["Document"]:
    """The compiled module's form of a scenario. Its complaints become `Refused`."""
    from ._core import Document

    try:
        yield Document(scenario.text, scenario.name, scenario.settings)
    except ValueError as fault:
        if len(fault.args) != 2:
            raise
        message, key = fault.args
        raise Refused(message.replace(", --set:", ":").replace("--vary", "vary").replace("--out", "out"), key) from None


def thread_count(threads: int) -> int:
    if not 0 <= operator.index(threads) <= MOST_THREADS:
        raise Refused(f"threads: {threads} is not between 0, for all cores, and {MOST_THREADS}", "threads")
    return threads


@dataclass(frozen=True)
class Module:
    threads: int = 0

    def check(self, scenario: Scenario) -> dict[str, Any]:
        from . import _core

        with opened(scenario) as document:
            return dict(json.loads(_core.check(document)[0]))

    def run(self, scenario: Scenario, show: Show) -> dict[str, Any]:
        from . import _core

        with opened(scenario) as document:
            text, _, raised = _core.run(document, thread_count(self.threads), show)
        if raised is not None:
            raise raised
        return dict(json.loads(text))


@dataclass(frozen=True)
class Program:
    path: str
    threads: int = 0

    def check(self, scenario: Scenario) -> dict[str, Any]:
        return self._call(scenario, "check")

    def run(self, scenario: Scenario, show: Show) -> dict[str, Any]:
        return self._call(scenario, "run", f"--threads={thread_count(self.threads)}")

    def _call(self, scenario: Scenario, *command: str) -> dict[str, Any]:
        words = [self.path, *command, "/dev/stdin", "--json", *(f"--set={one}" for one in scenario.settings)]
        done = subprocess.run(words, input=scenario.text, capture_output=True, check=False)
        if done.returncode == 0:
            return dict(json.loads(done.stdout))
        said = done.stderr.decode(errors="replace").rpartition("molasses: ")[2].strip()
        said = said.replace("/dev/stdin", scenario.name).replace(", --set:", ":")
        if done.returncode == 2:
            raise Refused(said)
        raise RuntimeError(said if done.returncode > 0 else f"a run was ended by signal {-done.returncode}")
