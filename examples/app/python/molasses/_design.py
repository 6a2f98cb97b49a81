"""`optimize` and `fit` as functions. SciPy and the optimizer are slow to import, and so are imported on use."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._engine import Module
from ._fit_result import Fit
from ._optimum import Optimum
from ._parameter import Bounds
from ._progress import Progress, showing
from ._runs import Team
from ._scenario import Source, scenario_of

if TYPE_CHECKING:
    import pandas


def _listed(texts: str | Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


def _folder(out: str | os.PathLike[str] | None) -> Path | None:
    return None if out is None else Path(out).expanduser()


def optimize(
    scenario: Source = None,
    /,
    *,
    vary: Bounds,
    goal: str | None = None,
    require: str | Sequence[str] = (),
    points: int | None = None,
    tolerance: float | None = None,
    out: str | os.PathLike[str] | None = None,
    threads: int = 0,
    progress: Progress = True,
    **changes: Any,
) -> Optimum:
    """Finds the best values of up to six keys.

    `vary` gives each key its bounds, as "2:20 MHz", "2:20:log MHz" or (2, 20, "MHz"). `goal` is "imaging-error",
    "lifetime", "photons" or "temperature": by default the first that the scenario has. `require` has constraints, such
    as "signal_counts >= 50". `points` is the most that the search tries. `tolerance` is the factor by which the goal may
    worsen as a key drifts. `out` is a folder, from which the same call goes on.
    """
    from ._optimize import find_optimum

    with showing(progress) as show:
        return find_optimum(
            scenario_of(scenario, changes),
            vary,
            goal=goal,
            require=_listed(require),
            points=points,
            tolerance=tolerance,
            folder=_folder(out),
            team=Team(Module(threads)),
            show=show,
        )


def fit(
    scenario: Source = None,
    /,
    *,
    data: "str | os.PathLike[str] | pandas.DataFrame",
    find: Bounds,
    against: str | Sequence[str] = (),
    column: str | Sequence[str] = (),
    points: int | None = None,
    out: str | os.PathLike[str] | None = None,
    threads: int = 0,
    progress: Progress = True,
    **changes: Any,
) -> Fit:
    """Finds the values of up to six unknowns that explain `data`, a CSV file or a DataFrame.

    `find` gives each its bounds, as `optimize` takes them. An unknown is a key, "scale(KEY)" or "offset(KEY)". `against`
    names the scanned key, if its heading does not. `column` says what others hold, as "HEADING=MEANING". `points` is
    the most runs that the search makes. `out` is a folder, from which the same call goes on.
    """
    from ._fit import find_fit

    with tempfile.TemporaryDirectory() as scratch, showing(progress) as show:
        if isinstance(data, (str, os.PathLike)):
            table = Path(data).expanduser()
        else:
            data.to_csv(table := Path(scratch) / "data.csv", index=any(data.index.names))
        return find_fit(
            scenario_of(scenario, changes),
            table,
            find,
            against=_listed(against),
            column=_listed(column),
            points=points,
            folder=_folder(out),
            team=Team(Module(threads)),
            show=show,
        )
