"""What the runs so far say of the goal and the constraints, everywhere within the bounds."""

import math
from collections.abc import Sequence

import numpy as np
from bayes_opt import TargetSpace
from bayes_opt.acquisition import ExpectedImprovement
from scipy.optimize import NonlinearConstraint, differential_evolution

from ._goal import Constraint, Goal
from ._result import Estimate
from ._runs import Run
from ._surrogate import Array, Surrogate


def _surrogate_of(places: Array, figures: Sequence[Estimate | None]) -> Surrogate:
    """A point with no figure counts as the worst, roughly, so that the search keeps away from it."""
    known = np.array([figure for figure in figures if figure is not None] or [Estimate(-1.0, 0.0)])
    worst = known[:, 0].min(), 0.1 * np.ptp(known[:, 0])
    return Surrogate(places, *np.array([worst if figure is None else figure for figure in figures]).T)


class Landscape:
    def __init__(self, runs: Sequence[Run], goal: Goal, constraints: Sequence[Constraint]) -> None:
        self._places = np.array([run.note["place"] for run in runs])
        self.merit = _surrogate_of(self._places, [goal.merit(run.result) for run in runs])
        self.margins = [_surrogate_of(self._places, [one.margin(run.result) for run in runs]) for one in constraints]

    def margin(self, places: Array, caution: float = 0) -> Array:
        """That of the tightest constraint, less `caution` times its error."""
        each = [one.mean(places) - (caution * one.error(places) if caution else 0) for one in self.margins]
        return np.min(each, axis=0) if each else np.full(len(np.atleast_2d(places)), math.inf)

    def record(self) -> float:
        """The best merit where a run was made and the constraints hold."""
        allowed = self._places[self.margin(self._places) >= 0]
        return float(self.merit.mean(allowed).max()) if len(allowed) else -math.inf

    def suggest(self, seed: int) -> tuple[Array, float]:
        """The place with the greatest expected improvement, and that in decades.

        The record is a mean of the surrogate, since the best of many noisy runs was lucky. Until a run meets the
        constraints, it is their margin that is to be improved.
        """
        is_allowed = self.record() > -math.inf
        margins = self.margins if is_allowed else []
        tightest = self.margin(self._places)
        sought = self.merit if is_allowed else Surrogate(self._places, tightest, np.zeros_like(tightest))
        limits = NonlinearConstraint(None, np.zeros(len(margins)), np.full(len(margins), np.inf)) if margins else None
        cube = {str(axis): (0.0, 1.0) for axis in range(self._places.shape[1])}
        space = TargetSpace(None, cube, constraint=limits, allow_duplicate_points=True)
        for place in np.unique(self._places, axis=0):
            held = np.array([one.mean(place)[0] for one in margins]).squeeze() if margins else None
            space.register(place, float(sought.mean(place)[0]), held)
        if space.constraint is not None:
            space.constraint.model[:] = margins
        improvement = ExpectedImprovement(xi=0)
        found = improvement.suggest(sought, space, n_random=2000, n_smart=3, fit_gp=False, random_state=seed)
        place = found.astype(np.float64)
        gain = float(improvement.base_acq(sought.mean(place), sought.error(place))[0])
        if space.constraint is not None:
            gain *= float(np.squeeze(space.constraint.predict(place[np.newaxis])))
        return place, gain if is_allowed else math.inf

    def believe(self, place: Array, error: float) -> None:
        self._places = np.vstack([self._places, place])
        for one in (self.merit, *self.margins):
            one.believe(place, error)

    def best(self) -> Array:
        """Where the merit is best, less its error, and each constraint holds by twice its error."""

        def cost(columns: Array) -> Array:
            places = columns.T
            shortfall = np.maximum(-self.margin(places, caution=2), 0)
            return self.merit.error(places) - self.merit.mean(places) + 1e3 * shortfall

        cube = [(0, 1)] * self._places.shape[1]
        start = self._places[np.argmin(cost(self._places.T))]
        options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 0, "atol": 1e-5}
        return np.array(differential_evolution(cost, cube, x0=np.clip(start, 1e-9, 1 - 1e-9), seed=0, **options).x)

    def drift(self, best: Array, axis: int, end: int, decades: float) -> tuple[float, bool]:
        """How far a place may move along an axis towards an end, 0 or 1; and whether it may get there."""
        line = np.repeat(best[np.newaxis], 400, axis=0)
        line[:, axis] = np.linspace(best[axis], end, len(line))
        merits = self.merit.mean(line)
        spoilt = (merits < merits[0] - decades) | (self.margin(line) < 0)
        return (float(line[max(int(np.argmax(spoilt)) - 1, 0), axis]), False) if spoilt.any() else (end, True)
