"""Bayesian optimization of a scenario: rough runs that close in on the best, and then fresh ones that confirm it.

Where the library picks the model, the search takes the quick one, and the best one confirms the result.

Each step follows from the runs that are stored, so a search that was interrupted goes on as it would have.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ._goal import STEADY_FIGURES, Constraint, Goal, constraint_of, goal_of, is_sequence
from ._landscape import Landscape
from ._optimum import Optimum, optimum_of
from ._parameter import Bounds, Parameter, parameters_of
from ._prepare import WITHOUT_LIFETIME, accepts, with_lists
from ._progress import Show
from ._runs import Run, Runs, Team, runs_in, seed_setting
from ._scenario import Refused, Scenario
from ._surrogate import Array, spread_points

ROUGHEST = 3.0  # a first look at a point takes this many times the scenario's errors
LARGEST_ERRORS = {"precision": 0.3, "energy_precision": 0.1}  # but no more than these,
FIRST_ROUNDS = 25  # and is cut off here, until it is known what good points need
MOST_ROUNDS = 25_600  # about where a run's own limit on work lies
DEEPER = 4  # a promising run that was cut off gets this many times the rounds,
MOST_DEEPENED = 2  # so many times
A_CUT = "method.rounds=1"  # which the exact solver refuses
HALF_SIZE = "method.replicas=4"  # a rough run is mostly settling, whose cost goes as the replicas
ALLOWANCE = 1.5  # a run gets this many times the rounds that the best points needed
FRESH_SEEDS = 3  # or one fewer after a search of half the size, beside whose runs they are costly
DRIFT_SEEDS, WINNER_SEEDS = 500_000, 900_000  # where their indices start


class Search:
    """`shortcuts` are those of the settings `WITHOUT_LIFETIME`, `A_CUT` and `HALF_SIZE` that the search may use.

    `quick` are the settings that choose the quick model.
    """

    def __init__(
        self,
        runs: Runs,
        resolved: dict[str, Any],
        parameters: list[Parameter],
        goal: Goal,
        limits: list[Constraint],
        shortcuts: set[str],
        quick: tuple[str, ...] = (),
    ) -> None:
        self.runs, self.resolved, self.parameters, self.goal, self.limits = runs, resolved, parameters, goal, limits
        self.shortcuts, self.quick = shortcuts, quick
        self.method = resolved["method"]
        self.first_look = 2 * len(parameters) + 4  # points
        # The error in decades that the scenario asks of the goal.
        self.precision = self.method["precision"] if goal.needs_lifetime else self.method["energy_precision"] / 2.3

    def error(self, key: str, rough: float) -> float:
        """What a run that is so `rough` is asked for, in place of the scenario's `method.key`."""
        return float(max(min(rough * self.method[key], LARGEST_ERRORS[key]), self.method[key]))

    def ask(self, stage: str, index: int, place: Array, rough: float = 1, rounds: int | None = None) -> Run:
        values = [one.rounded(at) for one, at in zip(self.parameters, place)]
        settings = [f"{one.key}={one.text(value)}" for one, value in zip(self.parameters, values)]
        settings.append(seed_setting(self.resolved, index))
        if rough > 1:
            settings += [f"method.{key}={self.error(key, rough):.3g}" for key in LARGEST_ERRORS if key in self.method]
        if rounds is not None:
            rounds = min(rounds, MOST_ROUNDS, int(self.method.get("rounds", rounds)))
            settings += [f"method.rounds={rounds}"] * (A_CUT in self.shortcuts)
        if stage != "winner":
            settings += self.quick
        if stage in ("search", "drift"):
            settings += [one for one in (WITHOUT_LIFETIME, HALF_SIZE) if one in self.shortcuts]
        place_run = [one.place(value) for one, value in zip(self.parameters, values)]
        note = {"stage": stage, "index": index, "values": values, "place": place_run, "rough": rough, "rounds": rounds}
        return Run(tuple(settings), note)

    def points(self) -> list[Run]:
        """Of each point's runs, the one that got furthest."""
        tries = sorted(self.tries(), key=lambda run: (run.note["index"], run.note["rounds"]))
        return list({run.note["index"]: run for run in tries}.values())

    def tries(self) -> list[Run]:
        return [run for run in self.runs if run.note["stage"] == "search"]

    def is_cut(self, run: Run) -> bool:
        """Whether the search's own limit ended it, so that a wider one would take it further."""
        rounds = run.note["rounds"]
        has_room = rounds < min(MOST_ROUNDS, int(self.method.get("rounds", MOST_ROUNDS)))
        return has_room and not run.result.get("converged", True) and run.result.get("rounds", 0) >= rounds

    def is_vague(self, run: Run) -> bool:
        merit = self.goal.merit(run.result)
        return self.is_cut(run) and (
            merit is None or merit.error > 2 * ROUGHEST * self.precision or self.goal.is_bound(run.result)
        )

    def deepened(self, run: Run) -> Run:
        note = run.note
        return self.ask("search", note["index"], np.array(note["place"]), note["rough"], DEEPER * note["rounds"])

    def leaders(self, points: Sequence[Run]) -> list[Run]:
        scored = [(merit.value, run) for run in points if (merit := self.goal.merit(run.result)) is not None]
        return [run for _, run in sorted(scored, key=lambda pair: -pair[0])[:3]]

    def rounds_for(self, points: Sequence[Run], rough: float) -> int:
        """Somewhat more than the best points needed. A poor point, which settles slowly, is so cut off early.

        A run that was cut off needed no more than it got: it has its answer, or is deepened by itself.
        """
        key = "precision" if self.goal.needs_lifetime else "energy_precision"
        needed = [
            run.result.get("rounds", 0)
            * (1 if self.is_cut(run) else ALLOWANCE * self.error(key, run.note["rough"]) / self.error(key, rough))
            for run in self.leaders(points)
        ]
        return max(math.ceil(median(needed)), FIRST_ROUNDS)

    def final_rounds(self, points: Sequence[Run]) -> int | None:
        """No limit, unless the best runs never converge although they have their answer, as where the gas decides."""
        if sum(self.is_cut(run) and not self.is_vague(run) for run in self.leaders(points)) < 2:
            return None
        return DEEPER * self.rounds_for(points, 1)

    def landscape(self, points: Sequence[Run]) -> Landscape:
        return Landscape(points, self.goal, self.limits)

    def look_around(self) -> None:
        """Points all over the bounds, for as long as it takes until half of them have an answer."""
        places = spread_points(self.first_look, len(self.parameters), int(self.method["seed"]))
        points = self.runs.make([self.ask("search", n, at, ROUGHEST, FIRST_ROUNDS) for n, at in enumerate(places)])
        while any(vague := [self.is_vague(run) for run in points]) and 2 * sum(vague) > len(points):
            points = self.runs.make([self.deepened(run) if again else run for run, again in zip(points, vague)])
        if all(self.goal.merit(run.result) is None for run in points):
            result = points[0].result
            cause = result.get("failure") or " ".join(result["warnings"][:1])
            raise RuntimeError(
                f"none of {len(points)} points within the bounds has {self.goal.key}. The first: {cause}"
            )

    def unfinished(self, points: Sequence[Run], land: Landscape) -> list[Run]:
        """The runs that were cut off, and whose points may yet be the best."""
        tries = [run.note["index"] for run in self.tries()]
        again = []
        for run in filter(self.is_vague, points):
            merit = self.goal.merit(run.result)
            if merit is not None:
                may_win = merit.value + 2 * merit.error > land.record()
            elif run.note["index"] < self.first_look:
                continue
            else:  # it was suggested, and the other points judge it
                others = self.landscape([one for one in points if one is not run])
                expected = others.merit.mean(np.array(run.note["place"]))[0]
                may_win = expected > others.record() - 0.3
            if may_win and tries.count(run.note["index"]) <= MOST_DEEPENED:
                again.append(self.deepened(run))
        return again

    def has_stalled(self, points: Sequence[Run], decades: float) -> bool:
        """Whether the last points have gained under `decades`. Beside a cliff, the fit never ceases to promise more."""
        if len(points) < 2 * self.first_look:
            return False
        earlier = self.best_of(points[: -(self.first_look * 3 // 4)])
        return self.best_of(points) - earlier < decades

    def best_of(self, points: Sequence[Run]) -> float:
        """The best merit of those that meet the constraints."""
        allowed = (run for run in points if all((m := one.margin(run.result)) and m.value >= 0 for one in self.limits))
        return max((merit.value for run in allowed if (merit := self.goal.merit(run.result))), default=-math.inf)

    def close_in(self, most: int, least_gain: float) -> bool:
        """Whether it ended with no further point that promises a clear gain."""
        while True:
            points = self.points()
            land = self.landscape(points)
            asks = self.unfinished(points, land)[: self.runs.width]
            if not asks and self.has_stalled(points, least_gain):
                return True
            # A goal may be far less sensitive to the lifetime than the lifetime's own error suggests.
            errors = [merit.error for run in self.leaders(points) if (merit := self.goal.merit(run.result))]
            error = min(self.precision, median(errors)) or self.precision
            start = points[-1].note["index"] + 1
            for n in range(min(self.runs.width - len(asks), most - len(points))):
                place, gain = land.suggest(start + n)
                if gain < error / 10 and len(points) >= 2 * self.first_look:
                    break
                # A run need not be much more precise than what is known there.
                rough = round(min(max(2 * float(land.merit.error(place)[0]) / error, 1), ROUGHEST), 1)
                asks.append(self.ask("search", start + n, place, rough, self.rounds_for(points, rough)))
                land.believe(place, rough * error)
            if not asks:
                return len(points) < most or land.suggest(start)[1] < error / 2
            self.runs.make(asks)

    def edges(self, points: Sequence[Run], decades: float) -> list[Run]:
        """A run at each place to which a parameter seems free to drift."""
        land = self.landscape(points)
        best = land.best()
        asks = []
        for axis, end in np.ndindex(len(best), 2):
            place = best.copy()
            place[axis] = land.drift(best, axis, end, decades)[0]
            if abs(place[axis] - best[axis]) > 0.01:
                rough = min(max(decades / 2 / self.precision, 1), ROUGHEST)
                asks.append(
                    self.ask("drift", DRIFT_SEEDS + 2 * axis + end, place, rough, 2 * self.rounds_for(points, rough))
                )
        return [run for run in self.runs.make(asks) if self.goal.merit(run.result) or not self.is_cut(run)]


def _checked(scenario: Scenario, parameters: list[Parameter], team: Team) -> tuple[Scenario, dict[str, Any]]:
    """The middle of the bounds, or else the first of a few points that `check` accepts; and what that gives."""
    for one in parameters:
        if one.key.startswith("method."):
            raise Refused(f"{one.key}: the method is no part of the apparatus, and cannot be optimized", one.key)
    faults = []
    for place in [np.full(len(parameters), 0.5), *spread_points(4, len(parameters), 0)]:
        settings = [f"{one.key}={one.text(one.rounded(at))}" for one, at in zip(parameters, place)]
        try:
            return scenario.changed(settings), team.engine.check(scenario.changed(settings))
        except Refused as fault:
            faults.append(fault)
    raise faults[0]


def find_optimum(
    scenario: Scenario,
    vary: Bounds,
    *,
    goal: str | None,
    require: Sequence[str],
    points: int | None,
    tolerance: float | None,
    folder: Path | None,
    team: Team,
    show: Show,
) -> Optimum:
    parameters = parameters_of(vary)
    scenario = with_lists(team.engine, scenario, [one.key for one in parameters])
    sample, checked = _checked(scenario, parameters, team)
    resolved = checked["scenario"]
    aim = goal_of(goal, checked)
    limits = [constraint_of(text, resolved) for text in require]
    tolerance = aim.tolerance if tolerance is None else tolerance
    if not 1 < tolerance < math.inf:
        raise Refused(f"tolerance: it is a factor above 1, such as 1.5, and not {tolerance}", "tolerance")
    least = 2 * len(parameters) + 4
    most = 6 + 10 * len(parameters) if points is None else points
    if not least <= most <= 1000:
        raise Refused(f"points: it must lie between {least} and 1000, and is {most}", "points")
    problem = {
        "command": "optimize",
        "goal": aim.name,
        "vary": [asdict(one) for one in parameters],
        "scenario": resolved,
    }
    problem["require"] = sorted({one.key for one in limits})

    is_steady = {aim.key, *(one.key for one in limits)} <= set(STEADY_FIGURES)
    shortcuts = {one for one in [A_CUT, *[WITHOUT_LIFETIME] * is_steady] if accepts(team.engine, sample, one)}

    with runs_in(folder, problem, scenario, team, show) as runs, threadpool_limits(1, user_api="blas"):
        quick = runs.quick_settings(checked)
        if quick and not is_sequence(resolved) and resolved["method"].get("replicas", 8) == 8:
            shortcuts.add(HALF_SIZE)
        search = Search(runs, resolved, parameters, aim, limits, shortcuts, quick)
        runs.stage, runs.expected = "searching", most + 2 * len(parameters) + FRESH_SEEDS
        search.look_around()
        is_finished = search.close_in(most, math.log10(tolerance) / 10)
        runs.stage = "trying the drifts"
        known = search.points()
        known += search.edges(known, math.log10(tolerance))
        land = search.landscape(known)
        best = land.best()
        runs.stage = "confirming the best"
        rounds = search.final_rounds(known)
        is_refined = bool(search.quick and checked["is_refined"])
        stage = "fresh" if is_refined else "winner"
        seeds = FRESH_SEEDS - (HALF_SIZE in shortcuts)
        fresh = runs.make([search.ask(stage, WINNER_SEEDS + n, best, 1, rounds) for n in range(seeds)])
        final = runs.make([search.ask("winner", WINNER_SEEDS + FRESH_SEEDS, best)]) if is_refined else fresh
        optimum = optimum_of(parameters, aim, limits, land, fresh, final, tolerance, list(runs), known, is_finished)
        if folder is not None:
            optimum.save(folder)
        return optimum
