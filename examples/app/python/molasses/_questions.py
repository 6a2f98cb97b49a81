"""The program's commands as functions. The package's own description says what a scenario may be."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from ._engine import opened, thread_count
from ._progress import Progress, showing
from ._result import Frames, Result, Sweep
from ._scenario import Refused, Source, scenario_of

Answer = TypeVar("Answer", bound=Result)


def _unless_raised(result: Answer, raised: BaseException | None) -> Answer:
    if raised is not None:
        vars(raised)["result"] = result
        raise raised
    return result


def check(scenario: Source = None, /, **changes: Any) -> Result:
    """Shows at once what a scenario means, and which model will run."""
    from . import _core

    with opened(scenario_of(scenario, changes)) as document:
        text, table, _ = _core.check(document)
    return Result(json.loads(text), table)


def run(scenario: Source = None, /, *, threads: int = 0, progress: Progress = True, **changes: Any) -> Result:
    """Simulates a scenario, on all cores unless `threads` says otherwise. The result does not depend on them.

    `progress` is a truth value, or a function of the stage and the share that is done. Ctrl-C raises KeyboardInterrupt,
    whose attribute `result` is the estimate so far.
    """
    from . import _core

    with opened(scenario_of(scenario, changes)) as document, showing(progress) as show:
        text, table, raised = _core.run(document, thread_count(threads), show)
    return _unless_raised(Result(json.loads(text), table), raised)


def force(
    scenario: Source = None,
    /,
    *,
    velocity: str | None = None,
    energy: str | None = None,
    position: str | None = None,
    progress: Progress = True,
    **changes: Any,
) -> Result:
    """The mean force along z. Give one of three paths.

    The atom is dragged at a `velocity`, such as "0.05 Gamma/k"; or moves freely with an `energy` above the bottom; or
    is held at a `position`.
    """
    from . import _core

    paths = {"velocity": velocity, "energy": energy, "position": position}
    given = [(name, str(text)) for name, text in paths.items() if text is not None]
    if len(given) != 1:
        raise Refused("give just one of velocity, energy and position")
    with opened(scenario_of(scenario, changes)) as document, showing(progress) as show:
        text, table, raised = _core.force(document, *given[0], show)
    return _unless_raised(Result(json.loads(text), table), raised)


def frame(
    scenario: Source = None,
    /,
    *,
    out: str | os.PathLike[str] = "",
    threads: int = 0,
    progress: Progress = True,
    **changes: Any,
) -> Frames:
    """Runs a scenario, and draws the camera frames of its table `frame`. `out` also saves them, as .tif or .npy."""
    from . import _core

    with opened(scenario_of(scenario, changes)) as document, showing(progress) as show:
        (text, table, raised), pixels, sites = _core.frame(document, os.fspath(out), thread_count(threads), show)
    frames = _unless_raised(Frames(json.loads(text), table, pixels, sites), raised)
    if not sites:
        raise RuntimeError("there is no frame, as the run gave no image. " + " ".join(frames.warnings))
    return frames


def sweep(
    scenario: Source = None,
    /,
    *,
    vary: Mapping[str, str | Iterable[Any]],
    out: str | os.PathLike[str] | None = None,
    threads: int = 0,
    progress: Progress = True,
    **changes: Any,
) -> Sweep:
    """Runs a grid of scenarios.

    `vary` gives each key its values: "2:20:10 MHz", "2:20:10:log MHz", a list, or a pair of numbers and their unit, as
    in (numpy.linspace(2, 20, 10), "MHz"). `out` is a folder like the program's, from which the same call goes on.
    """
    from . import _core

    if not isinstance(vary, Mapping) or not vary:
        raise Refused('vary: give a dict of keys and their values, such as {"trap.depth": "100:300:5 uK"}', "vary")
    axes = [f"{key}={_values_text(values)}" for key, values in vary.items()]
    with (
        tempfile.TemporaryDirectory() as scratch,
        opened(scenario_of(scenario, changes)) as document,
        showing(progress) as show,
    ):
        folder = scratch if out is None else os.path.expanduser(out)
        manifest, lines, summary, raised = _core.sweep(document, axes, folder, thread_count(threads), show)
    if raised is not None:
        raise raised
    return Sweep(json.loads(manifest)["axes"], [json.loads(line) for line in lines], summary)


def _values_text(values: str | Iterable[Any]) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return str(values)
    items = list(values)
    if len(items) == 2 and isinstance(items[0], Iterable) and not isinstance(items[0], str):
        items = [f"{number} {items[1]}" for number in items[0]]
    return ", ".join(map(str, items))
