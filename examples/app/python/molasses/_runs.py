"""The runs of a search: each is made once, on whichever rank is free, and kept."""

import json
import queue
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._engine import Engine
from ._journal import Journal
from ._progress import Show, silence
from ._scenario import Refused, Scenario

CURVES = ("curve_", "counts_", "photon_shares_", "photon_numbers", "energy_shares", "parameters", "scenario")


@dataclass(frozen=True)
class Run:
    settings: tuple[str, ...]  # its changes to the scenario
    note: dict[str, Any] = field(default_factory=dict)  # what the search knows it by
    result: dict[str, Any] = field(default_factory=dict)  # the figures, or a "failure"


@dataclass(frozen=True)
class Team:
    """Who makes the runs: this process, and the other ranks if there are any."""

    engine: Engine
    others: Executor | None = None
    size: int = 1


def figures_of(engine: Engine, scenario: Scenario, show: Show = silence) -> dict[str, Any]:
    """A point that cannot be simulated keeps the reason, and the search goes on."""
    try:
        return {key: member for key, member in engine.run(scenario, show).items() if not key.startswith(CURVES)}
    except Refused as fault:
        return {"failure": str(fault)}


class Runs:
    def __init__(self, scenario: Scenario, team: Team, show: Show, journal: Journal | None = None) -> None:
        self.width = team.size
        self.stage = ""
        self.expected = 1  # runs in all, for the progress bar
        self._scenario = scenario
        self._team = team
        self._show = show
        self._journal = journal
        stored = [Run(tuple(one["settings"]), one["note"], one["result"]) for one in journal.read()] if journal else []
        self._done = {run.settings: run for run in stored}

    def __iter__(self) -> Iterator[Run]:
        return iter(list(self._done.values()))

    def quick_settings(self, checked: dict[str, Any]) -> tuple[str, ...]:
        """What makes a run take the quick model alone. A folder that was begun without that goes on without it."""
        if "quick_motion" not in checked:
            return ()
        setting = f"method.motion={checked['quick_motion']}"
        return (setting,) if not self._done or any(setting in settings for settings in self._done) else ()

    def make(self, wanted: Sequence[Run]) -> list[Run]:
        """Gives them back with their results."""
        missing = list({run.settings: run for run in wanted if run.settings not in self._done}.values())
        for run, result in self._alone(missing) if self._team.others is None else self._shared(missing):
            if self._journal:
                self._journal.add({"settings": run.settings, "note": run.note, "result": result})
            self._done[run.settings] = Run(run.settings, run.note, result)
            self._tell("", 0)
        return [Run(run.settings, run.note, self._done[run.settings].result) for run in wanted]

    def _tell(self, _stage: str, fraction: float) -> None:
        share = (len(self._done) + fraction) / max(self.expected, len(self._done) + 1)
        self._show(f"{self.stage}: {len(self._done)} runs", share)

    def _alone(self, missing: list[Run]) -> Iterator[tuple[Run, dict[str, Any]]]:
        for run in missing:
            yield run, figures_of(self._team.engine, self._scenario.changed(run.settings), self._tell)

    def _shared(self, missing: list[Run]) -> Iterator[tuple[Run, dict[str, Any]]]:
        """A thread for each rank takes the next run when its own has ended."""
        waiting = iter(missing)
        finished: queue.SimpleQueue[tuple[Run, dict[str, Any] | Exception]] = queue.SimpleQueue()

        def serve(remote: Executor | None) -> None:
            for run in waiting:
                task = (self._team.engine, self._scenario.changed(run.settings))
                try:
                    finished.put((run, remote.submit(figures_of, *task).result() if remote else figures_of(*task)))
                except Exception as fault:  # noqa: BLE001, as the calling thread raises it
                    finished.put((run, fault))

        for rank in range(self.width):
            threading.Thread(target=serve, args=[self._team.others if rank else None], daemon=True).start()
        for _ in missing:
            run, result = finished.get()
            if isinstance(result, Exception):
                list(waiting)  # so that no further run starts
                raise result
            yield run, result


@contextmanager
def runs_in(folder: Path | None, problem: dict[str, Any], scenario: Scenario, team: Team, show: Show) -> Iterator[Runs]:
    """With no folder, the runs are kept in memory alone."""
    if folder is None:
        yield Runs(scenario, team, show)
        return

    def reread(stored: dict[str, Any]) -> Any:
        return team.engine.check(Scenario(json.dumps({"format": 1, "scenario": stored}).encode(), "stored"))["scenario"]

    with closing(Journal(folder, problem, reread)) as journal:
        yield Runs(scenario, team, show, journal)


def seed_setting(resolved: dict[str, Any], index: int) -> str:
    """Each index has a seed of its own, which neither a neighbouring scenario's seed nor another index gives."""
    return f"method.seed={(int(resolved['method']['seed']) * 1_000_003 + 1 + index) % 2**53}"


def cpu_seconds(runs: Sequence[Run]) -> float:
    return float(sum(run.result.get("cpu_seconds", 0) for run in runs))


def model_warnings(runs: Sequence[Run]) -> list[str]:
    """Where `auto` changes its model from run to run, the figures jump."""
    motions = sorted({run.result["motion"] for run in runs if "motion" in run.result})
    if len(motions) < 2:
        return []
    return [f"The runs used different models ({', '.join(motions)}), whose errors differ. Set method.motion to one."]
