"""The best point of a search: what its fresh runs gave, how far each parameter may drift, and what is in doubt."""

import csv
import io
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._goal import IMAGE_FIGURES, LIFETIME_FIGURES, SEQUENCE_FIGURES, STEADY_FIGURES, Constraint, Goal, figure_in
from ._journal import FORMAT, write_whole
from ._parameter import Parameter, with_unit
from ._result import Estimate, aligned, cells_of, html_of
from ._runs import Run, cpu_seconds, model_warnings

if TYPE_CHECKING:
    import pandas

    from ._landscape import Landscape


BOUND_WORDS = {"lower": ", a lower bound", "upper": ", an upper bound", "derived": ", from a bound"}


def csv_text(rows: Sequence[dict[str, Any]]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""
    text = io.StringIO()
    table = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    table.writeheader()
    for row in rows:
        table.writerow({key: _cell(value) for key, value in row.items()})
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return "" if isinstance(value, float) and math.isnan(value) else value


@dataclass(frozen=True, repr=False)
class Optimum:
    """`settings` changes a scenario to the best point, as in `molasses.run(scenario, **best.settings)`."""

    goal: str
    values: dict[str, float]  # of each key, in its entry of `units`
    units: dict[str, str]
    drift: dict[str, tuple[float, float]]  # how low and high each may go alone, within its bounds
    tolerance: float  # the factor by which the goal has then worsened, unless a constraint fails first
    figures: dict[str, Estimate]  # from the best model, with fresh seeds
    bounds: dict[str, str]  # those of the figures that rest on a bound: "lower", "upper" or "derived"
    meets_constraints: bool
    warnings: list[str]
    cpu_seconds: float  # of all runs
    _open_ends: dict[str, tuple[bool, bool]]
    _rows: list[dict[str, Any]]

    @property
    def settings(self) -> dict[str, str]:
        return {key: with_unit(value, self.units[key]) for key, value in self.values.items()}

    def __repr__(self) -> str:
        rows = [["best " + self.goal, "at", f"may drift alone, for a factor of {self.tolerance:g}"]]
        for key, text in self.settings.items():
            low, high = (
                f"{edge:.12g}" + " (its bound)" * free for edge, free in zip(self.drift[key], self._open_ends[key])
            )
            rows.append([key, text, f"from {low} to {high}"])
        lines = [*aligned(rows), "there, with fresh seeds:"]
        remarks = {key: BOUND_WORDS[kind] for key, kind in self.bounds.items()}
        shown = [[key, str(one) + remarks.get(key, one.range_text())] for key, one in self.figures.items()]
        lines += aligned(shown or [["nothing"]])
        lines.append(f"{len(self._rows)} runs took {self.cpu_seconds:.0f} s of CPU time")
        return "\n".join(lines + [f"warning: {text}" for text in self.warnings])

    def _repr_html_(self) -> str:
        return html_of(repr(self))

    def to_dict(self) -> dict[str, Any]:
        """What the program writes with --json."""
        members = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        figures = {key: figure.to_dict() for key, figure in self.figures.items()}
        head = {"format": FORMAT, "command": "optimize", "settings": self.settings, "runs": len(self._rows)}
        return head | members | {"figures": figures}

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each run that was made."""
        import pandas

        return pandas.DataFrame(self._rows)

    def save(self, folder: Path) -> None:
        write_whole(folder / "result.json", json.dumps(self.to_dict(), indent=2) + "\n")
        write_whole(folder / "runs.csv", csv_text(self._rows))


def _bounds_in(runs: Sequence[Run]) -> dict[str, str]:
    return {key: kind for run in runs for key, kind in run.result.get("bounds", {}).items()}


def _mean_figures(fresh: Sequence[Run]) -> dict[str, Estimate]:
    """The error is the runs' own, or that from their scatter if it is larger. Of bounds, the safest is taken."""
    means = {}
    bounds = _bounds_in(fresh)
    for key in dict.fromkeys(STEADY_FIGURES + LIFETIME_FIGURES + SEQUENCE_FIGURES + IMAGE_FIGURES):
        found = [figure for run in fresh if (figure := figure_in(run.result, key)) is not None]
        if len(found) < len(fresh):
            continue
        values, errors, lows, highs = np.array([figure.parts for figure in found]).T
        if key in bounds:
            safest = values.min() if bounds[key] == "lower" else values.max()
            means[key] = Estimate(float(safest), 0.0, float(lows.min()), float(highs.max()))
        else:
            variance = max(np.mean(errors**2), np.var(values - values[0]) * len(found) / max(len(found) - 1, 1))
            ends = float(lows.mean()), float(highs.mean())
            means[key] = Estimate(float(values.mean()), math.sqrt(variance / len(found)), *ends)
    return means


def _refinement_doubts(goal: Goal, fresh: Sequence[Run], final: Run) -> list[str]:
    """`fresh` are the quick model's runs, and `final` is the best model's."""
    quick, best = _mean_figures(fresh).get(goal.key), figure_in(final.result, goal.key)
    if best is None:
        return [f"The best model did not give {goal.key}, so this point is NOT confirmed."]
    if not final.result.get("converged", True):
        return [f"The best model has NOT confirmed this point to the scenario's precision: {final.result['missing']}."]
    if quick is not None and (best.high < quick.low or best.low > quick.high):
        return [f"The quick model, which made the search, has {goal.key} = {quick} here. Another point may be better."]
    return []


def _doubts(goal: Goal, land: "Landscape", fresh: Sequence[Run], figures: dict[str, Estimate]) -> list[str]:
    if goal.key not in figures:
        return [f"Not every fresh run gave {goal.key}, so this point is NOT confirmed."]
    doubts = []
    place = np.array(fresh[0].note["place"])
    merit = goal.merit({goal.key: figures[goal.key]._asdict()})
    assert merit is not None
    lack = float(land.merit.mean(place)[0]) - merit.value
    if any(goal.is_bound(run.result) for run in fresh):
        doubts.append(
            "The lifetime here is only a bound, and another point may be better. Give "
            + ("" if "log10_combined_lifetime_s" in figures else "environment.background_lifetime, or ")
            + "wider limits."
        )
    elif lack > 3 * math.hypot(merit.error, land.merit.error(place)[0]):
        doubts.append(f"The fresh runs are {lack:.2g} decade worse than the search expected: give it more points.")
    if not all(run.result.get("converged", True) for run in fresh):
        doubts.append("The fresh runs did not all reach the scenario's precision: see their errors.")
    return doubts


def _broken(limits: Sequence[Constraint], figures: dict[str, Estimate]) -> list[tuple[bool, str]]:
    """The constraints that the fresh runs miss, and whether by more than twice the error."""
    misses = []
    for one in limits:
        if one.key not in figures:
            misses.append((True, f"{one} is NOT confirmed: a fresh run did not give that figure."))
        elif (margin := one.margin_of(figures[one.key])).value < -2 * margin.error:
            misses.append((True, f"{one} does NOT hold. This is the nearest point that was found."))
        elif margin.value < 0:
            misses.append((False, f"{one} holds only within the error."))
    return misses


def _gaps(goal: Goal, known: Sequence[Run]) -> list[str]:
    gaps = []
    if failures := [run.result["failure"] for run in known if "failure" in run.result]:
        gaps.append(f"{len(failures)} points were refused, and count as poor. The first: {failures[0]}")
    if blank := sum(goal.merit(run.result) is None for run in known) - len(failures):
        gaps.append(f"At {blank} of {len(known)} points the atom did not settle in the time given. They count as poor.")
    return gaps


def optimum_of(
    parameters: Sequence[Parameter],
    goal: Goal,
    limits: Sequence[Constraint],
    land: "Landscape",
    fresh: Sequence[Run],
    final: Sequence[Run],
    tolerance: float,
    runs: Sequence[Run],
    known: Sequence[Run],
    is_finished: bool,
) -> Optimum:
    """`runs` are all that were made, and `known` those that the landscape rests on.

    `final` are the best model's runs at the best point: the `fresh` ones, unless those had only the quick model.
    """
    best = np.array(fresh[0].note["place"])
    keys = [one.key for one in parameters]
    figures = _mean_figures(final)
    misses = _broken(limits, figures)
    warnings = [text for _, text in misses] + _doubts(goal, land, fresh, _mean_figures(fresh))
    warnings += [] if final is fresh else _refinement_doubts(goal, fresh, final[0])
    if not is_finished:
        warnings.append("The search used all its points, and a further one still promised a gain: give it more.")
    drift, open_ends = {}, {}
    for axis, one in enumerate(parameters):
        (low, free_low), (high, free_high) = (land.drift(best, axis, end, math.log10(tolerance)) for end in (0, 1))
        drift[one.key], open_ends[one.key] = (one.rounded(low), one.rounded(high)), (free_low, free_high)
        if min(best[axis], 1 - best[axis]) < 0.02:
            warnings.append(f"{one.key} lies at its bound: a better point may lie beyond.")
    warnings += _gaps(goal, known) + model_warnings(known) + final[0].result.get("warnings", [])
    rows = [
        {"stage": run.note["stage"], **dict(zip(keys, run.note["values"])), "seed": run.result.get("seed")}
        | cells_of(run.result)
        for run in sorted(runs, key=lambda run: (run.note["index"], run.note["rounds"] or 0))
    ]
    return Optimum(
        goal=goal.name,
        values=dict(zip(keys, fresh[0].note["values"])),
        units={one.key: one.unit for one in parameters},
        drift=drift,
        tolerance=tolerance,
        figures=figures,
        bounds={key: kind for key, kind in _bounds_in(final).items() if key in figures},
        meets_constraints=not any(is_clear for is_clear, _ in misses),
        warnings=warnings,
        cpu_seconds=cpu_seconds(runs),
        _open_ends=open_ends,
        _rows=rows,
    )
