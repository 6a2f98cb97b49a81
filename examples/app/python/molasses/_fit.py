"""Fits unknown keys to measurements: runs all over the bounds, then rounds of runs where the data point.

Where the library picks the model, these take the quick one, and a few runs of the best one correct the result.
Each round follows from the runs before it, so a fit that was interrupted goes on as it would have.
"""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ._data import Data, read_data
from ._fit_result import Fit, fit_of
from ._parameter import Bounds, Parameter, parameters_of
from ._posterior import CurveModel, Posterior
from ._prepare import WITHOUT_LIFETIME, accepts, with_lists
from ._progress import Show
from ._runs import Run, Runs, Team, runs_in, seed_setting
from ._scenario import Refused, Scenario
from ._surrogate import Array, spread_points
from ._unknown import changes_for, require_distinct

NOISE_SHARE = 0.3  # of an unknown's variance, that may come from the simulation
CHECK_SEEDS, REFINING_SEEDS = 900_000, 950_000  # where their indices start
REFINED_ROWS = 3


def _axis_of(key: str, unit: str, values: Array) -> Parameter:
    low, high = float(values.min()), float(values.max())
    return Parameter(key, low, high if high > low else low + 1, unit, low > 0 and high > 8 * low)


class Fitting:
    def __init__(self, runs: Runs, checked: dict[str, Any], data: Data, unknowns: list[Parameter]) -> None:
        self.runs, self.resolved, self.data, self.unknowns = runs, checked["scenario"], data, unknowns
        self.quick = runs.quick_settings(checked)
        self.axes = [_axis_of(scan.key, scan.unit, scan.values) for scan in data.scans]
        self.settings = np.array([[axis.place(x) for x in scan.values] for axis, scan in zip(self.axes, data.scans)]).T
        self.rows = np.unique(self.settings, axis=0, return_index=True)[1]  # one for each distinct setting
        self.made: list[Run] = []

    def ask(self, rows: Sequence[int], guesses: Array, first_index: int, more: tuple[str, ...] = ()) -> list[Run]:
        asks = []
        for index, (row, guess) in enumerate(zip(rows, guesses), first_index):
            values = [one.rounded(at) for one, at in zip(self.unknowns, guess)]
            changes = changes_for(self.unknowns, values, self.data.scans, row, self.resolved)
            settings = (*(f"{key}={text}" for key, text in changes.items()), seed_setting(self.resolved, index))
            place = [*self.settings[row], *(one.place(value) for one, value in zip(self.unknowns, values))]
            asks.append(Run(settings + more, {"place": place}))
        return self.runs.make(asks)

    def run(self, rows: Sequence[int], guesses: Array, first_index: int) -> list[Run]:
        self.made += (made := self.ask(rows, guesses, first_index, self.quick))
        return made

    def refine(self, guess: Array) -> list[Run]:
        """Runs of the best model, at rows that are spread over the scan."""
        rows = np.unique(self.rows[((np.arange(REFINED_ROWS) + 0.5) * len(self.rows) / REFINED_ROWS).astype(int)])
        return self.ask(list(rows), np.tile(guess, (len(rows), 1)), REFINING_SEEDS)

    def posterior(self, refined: Sequence[Run] = ()) -> Posterior:
        models = []
        for curve in self.data.curves:
            known = [(run.note["place"], f) for run in self.made if (f := curve.quantity.predicted(run.result))]
            if len(known) < max(len(self.made) / 3, 4):
                result = next(run.result for run in self.made if curve.quantity.predicted(run.result) is None)
                cause = result.get("failure") or " ".join(result["warnings"][:1]) or "its model has no such figure."
                raise RuntimeError(f"most runs give no {curve.quantity.name}: narrow the bounds. The first: {cause}")
            places, figures = zip(*known)
            models.append(CurveModel(curve, self.settings, self.unknowns, np.array(places), figures))
            if better := [(run.note["place"], f) for run in refined if (f := curve.quantity.predicted(run.result))]:
                models[-1].correct(np.array([place for place, _ in better]), [figure for _, figure in better])
        return Posterior(models, len(self.unknowns))

    def look_around(self, count: int) -> None:
        points = spread_points(count, len(self.unknowns) + 1, int(self.resolved["method"]["seed"]))
        self.run(list(self.rows[(points[:, 0] * len(self.rows)).astype(int)]), points[:, 1:], 0)

    def look_closer(self, posterior: Posterior, count: int) -> None:
        """At guesses from a widened posterior, and at the rows where the simulation is least sure, beside the data."""
        random = np.random.default_rng(len(self.made))
        places, weights = posterior.sample(len(self.made), widened=2)
        guesses = places[random.choice(len(places), count, p=weights)]
        guesses[: len(posterior.minima) - 1] = np.reshape(
            [one.place for one in posterior.minima[1:]], (-1, places.shape[1])
        )
        doubt = np.zeros(len(self.settings))
        for model in posterior.models:
            np.add.at(doubt, model.curve.rows, np.diag(model.covariance(posterior.best.place)) / model.errors**2)
        shares = np.cumsum(np.sqrt(doubt)) / np.sum(np.sqrt(doubt))
        rows = random.permutation(np.searchsorted(shares, (np.arange(count) + random.random()) / count))
        self.run(list(rows), guesses, len(self.made))

    def close_in(self, most: int) -> Posterior:
        size = len(self.unknowns)
        self.look_around(min(12 * (size + 1), most))
        posterior = self.posterior()
        for rounds in itertools.count(1):
            if len(self.made) >= most:
                break
            before = posterior.best.place
            self.look_closer(posterior, min(8 * size, most - len(self.made)))
            posterior = self.posterior()
            step = posterior.best.place - before
            has_stayed = step @ np.linalg.solve(posterior.best.spread, step) < size
            if rounds > 1 and has_stayed and all(one.noise_share < NOISE_SHARE for one in posterior.minima):
                break
        return posterior


def _require_sound(
    scenario: Scenario, data: Data, unknowns: list[Parameter], given: dict[str, Any], team: Team
) -> None:
    """Refuses, before any run, what the middle of the bounds or a row of the table cannot be."""
    middle = [one.rounded(0.5) for one in unknowns]
    ends = {int(end(scan.values)) for scan in data.scans for end in (np.argmin, np.argmax)}
    for row in sorted(ends):
        changes = changes_for(unknowns, middle, data.scans, row, given)
        checked = team.engine.check(scenario.changed(f"{key}={text}" for key, text in changes.items()))
        for curve in data.curves:
            curve.quantity.require_in(checked["scenario"], curve.heading)


def find_fit(
    scenario: Scenario,
    table: Path,
    find: Bounds,
    *,
    against: Sequence[str],
    column: Sequence[str] = (),
    points: int | None,
    folder: Path | None,
    team: Team,
    show: Show,
) -> Fit:
    unknowns = parameters_of(find)
    scenario = with_lists(team.engine, scenario, [one.key for one in unknowns])
    data = read_data(table, against, team.engine.check(scenario)["scenario"], column)
    scenario = with_lists(team.engine, scenario, [scan.key for scan in data.scans])
    is_steady = all(curve.quantity.name == "temperature" for curve in data.curves)
    if is_steady and accepts(team.engine, scenario, WITHOUT_LIFETIME):
        scenario = scenario.changed([WITHOUT_LIFETIME])
    checked = team.engine.check(scenario)
    resolved = checked["scenario"]
    require_distinct(unknowns, data)
    _require_sound(scenario, data, unknowns, resolved, team)
    measured = sum(len(curve.rows) for curve in data.curves)
    least = len(unknowns) + (3 if any(c.errors is None and c.shots is None for c in data.curves) else 1)
    if measured < least:
        raise Refused(f"{table}: it has {measured} measurements, and these unknowns need at least {least}")
    most = 20 + 40 * len(unknowns) if points is None else points
    if not 6 * len(unknowns) + 6 <= most <= 1000:
        raise Refused(f"points: it must lie between {6 * len(unknowns) + 6} and 1000, and is {most}", "points")

    problem = {"command": "fit", "scenario": resolved}
    with runs_in(folder, problem, scenario, team, show) as runs, threadpool_limits(1, user_api="blas"):
        fitting = Fitting(runs, checked, data, unknowns)
        runs.stage, runs.expected = "fitting", most + len(fitting.rows)
        earlier = fitting.close_in(most)
        runs.stage = "checking the best fit"
        guesses = np.tile(earlier.best.place, (len(fitting.rows), 1))
        checks = fitting.run(list(fitting.rows), guesses, CHECK_SEEDS)
        runs.stage = "confirming it with the best model"
        refined = fitting.refine(earlier.best.place) if fitting.quick and checked["is_refined"] else []
        fit = fit_of(data, fitting.axes, unknowns, fitting.posterior(refined), earlier, checks, fitting.made, refined)
        if folder is not None:
            fit.save(folder)
        return fit
