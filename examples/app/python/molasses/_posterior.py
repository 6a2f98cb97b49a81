"""Which unknowns explain the data, given the runs so far.

Each measured quantity has a surrogate over the scanned keys and the unknowns. With its mean m and covariance C, and
the data y with their variances S, chi^2 = (y - m)^T (S + C)^-1 (y - m). So the simulation's noise counts in the errors.
The posterior is exp(-chi^2 / 2) within the bounds, and is sampled by importance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, cholesky, inv, solve_triangular
from scipy.optimize import least_squares
from scipy.stats import multivariate_t

from ._data import Curve
from ._parameter import Parameter
from ._result import Estimate
from ._surrogate import Array, Surrogate, spread_points
from ._unknown import FACTORS, factor_on

SAMPLES = 3000


class CurveModel:
    """`settings` has the place of each row of the table, and `places` those of the runs: the row's, and the unknowns'."""

    def __init__(
        self, curve: Curve, settings: Array, unknowns: Sequence[Parameter], places: Array, figures: Sequence[Estimate]
    ) -> None:
        self.curve = curve
        self._unknowns, self._factor = unknowns, factor_on(curve.quantity, unknowns)
        # The runs depend on no factor, so the surrogate has only the other parts of a place.
        self._simulated = np.array([True] * settings.shape[1] + [one.key not in FACTORS for one in unknowns])
        self.settings = settings[curve.rows]
        size = 1 if curve.quantity.is_share else np.abs(curve.values).max()
        self._sizes = np.full(len(curve.rows), size) if curve.quantity.is_share else np.abs(curve.values) + 0.01 * size
        self.errors = 0.05 * self._sizes if curve.errors is None else curve.errors
        if curve.shots is not None:
            self.errors = self._binomial(curve.values)
        # Below this, differences are lost in the data's errors.
        self._floor = (
            float(min(self.errors.min() / 2, 0.02 * size))
            if curve.quantity.is_share
            else 1e-3 * max(curve.values.min(), 1e-3 * size)
        )
        values, errors = np.array(figures).T
        smooth, slope = curve.quantity.smoothed(values, self._floor)
        self._surrogate = Surrogate(places[:, self._simulated], smooth, errors * slope)
        self._offset = Estimate(0.0, 0.0)  # of the best model from the surrogate, on the smooth scale

    def correct(self, places: Array, figures: Sequence[Estimate]) -> None:
        """Shifts the surrogate by its mean distance from these runs of a better model. That shift's error counts too."""
        values, errors = np.array(figures).T
        smooth, slope = self.curve.quantity.smoothed(values, self._floor)
        places = places[:, self._simulated]
        misses = smooth - self._surrogate.mean(places)
        weights = 1 / ((errors * slope) ** 2 + self._surrogate.error(places) ** 2)
        mean = np.average(misses, weights=weights)
        excess = np.sum(weights * (misses - mean) ** 2) / max(len(misses) - 1, 1)
        self._offset = Estimate(mean, np.sqrt(max(excess, 1) / weights.sum()))

    def _binomial(self, shares: Array) -> Array:
        assert self.curve.shots is not None
        shares = (np.clip(shares, 0, 1) * self.curve.shots + 1) / (self.curve.shots + 2)
        return np.array(np.sqrt(shares * (1 - shares) / self.curve.shots))

    def learn_errors(self, guess: Array, freedom: float) -> None:
        """Where the table gives none. `freedom` is the share of the points that the unknowns do not take up."""
        mean = self.mean(guess)[0]
        if self.curve.shots is not None:
            self.errors = self._binomial(mean)
        elif self.curve.errors is None:
            scatter = np.sqrt(np.mean(((self.curve.values - mean) / self._sizes) ** 2) / freedom)
            self.errors = max(scatter, 1e-4) * self._sizes

    def _joined(self, settings: Array, guesses: Array) -> Array:
        guesses = np.atleast_2d(guesses)
        places = np.hstack([np.tile(settings, (len(guesses), 1)), np.repeat(guesses, len(settings), axis=0)])
        return places[:, self._simulated]

    def _factors(self, guesses: Array) -> Array:
        """A row for each guess."""
        guesses = np.atleast_2d(guesses)
        if self._factor is None:
            return np.ones((len(guesses), 1))
        return np.array([[self._unknowns[self._factor].exact(place)] for place in guesses[:, self._factor]])

    def scaled(self, figures: Array, guesses: Array) -> Array:
        """What runs give, with the factor of each guess."""
        factors = self._factors(guesses)
        return 1 - factors + factors * figures if self.curve.quantity.name == "loss" else factors * figures

    def _unscaled(self, guesses: Array, settings: Array) -> Array:
        places = self._joined(settings, guesses)
        smooth = np.concatenate(
            [self._surrogate.mean(part) for part in np.array_split(places, len(places) // 20_000 + 1)]
        )
        return self.curve.quantity.restored(smooth + self._offset.value, self._floor).reshape(-1, len(settings))

    def mean(self, guesses: Array, settings: Array | None = None) -> Array:
        """A row for each guess, and a column for each point."""
        return self.scaled(self._unscaled(guesses, self.settings if settings is None else settings), guesses)

    def covariance(self, guess: Array, settings: Array | None = None) -> Array:
        settings = self.settings if settings is None else settings
        slope = self.curve.quantity.smoothed(self._unscaled(guess, settings)[0], self._floor)[1]
        smooth = self._surrogate.covariance(self._joined(settings, guess)) + self._offset.error**2
        return np.array(self._factors(guess) ** 2 * smooth / np.outer(slope, slope))


@dataclass(frozen=True)
class Minimum:
    place: Array
    chi_squared: float
    spread: Array  # the covariance of the parabola there, which the bounds limit
    root: Array  # of S + C
    noise_share: float  # the largest share of an unknown's variance that C makes


class Posterior:
    def __init__(self, models: Sequence[CurveModel], unknowns: int) -> None:
        self.models = models
        self._values = np.concatenate([model.curve.values for model in models])
        self.freedom = len(self._values) - unknowns
        self._starts = spread_points(256 * unknowns, unknowns, 0)
        self.minima = self._minima()
        if any(model.curve.errors is None for model in models):
            for _ in range(3):
                for model in models:
                    model.learn_errors(self.best.place, self.freedom / len(self._values))
                self.minima = [self._descend(self.best.place)]
            self.minima = self._minima()

    @property
    def best(self) -> Minimum:
        return self.minima[0]

    def _errors(self) -> Array:
        return np.concatenate([model.errors for model in self.models])

    def _root(self, guess: Array) -> Array:
        noise = block_diag(*(model.covariance(guess) for model in self.models))
        return np.array(cholesky(noise + np.diag(self._errors() ** 2 + 1e-9 * np.abs(np.diag(noise))), lower=True))

    def _residuals(self, guesses: Array, root: Array) -> Array:
        """A column for each guess."""
        means = np.hstack([model.mean(guesses) for model in self.models])
        return np.array(solve_triangular(root, (self._values - means).T, lower=True))

    def _descend(self, place: Array) -> Minimum:
        for _ in range(3):
            root = self._root(place)

            def residuals(guess: Array, root: Array = root) -> Array:
                return self._residuals(guess, root)[:, 0]

            found = least_squares(residuals, place, bounds=(0, 1), jac="3-point", xtol=1e-5, ftol=1e-4)
            place = found.x

        def spread(slopes: Array) -> Array:
            return np.array(inv(slopes.T @ slopes + 12 * np.eye(len(place))))  # a flat prior has the variance 1 / 12

        full, exact = spread(found.jac), spread(root @ found.jac / self._errors()[:, np.newaxis])
        return Minimum(place, 2 * found.cost, full, root, float(np.max(1 - np.diag(exact) / np.diag(full))))

    def _minima(self) -> list[Minimum]:
        """The distinct ones that are not ruled out, best first."""
        costs = np.sum(self._residuals(self._starts, np.diag(self._errors())) ** 2, axis=0)
        starts: list[Array] = []
        for start in self._starts[np.argsort(costs)]:
            if len(starts) < 5 and all(np.abs(start - other).max() > 0.25 for other in starts):
                starts.append(start)
        kept: list[Minimum] = []
        for one in sorted(map(self._descend, starts), key=lambda one: one.chi_squared):
            steps = [(one.place - other.place, other.spread) for other in kept]
            is_new = all(step @ np.linalg.solve(spread, step) > 9 for step, spread in steps)
            if is_new and (not kept or one.chi_squared < kept[0].chi_squared + 9):
                kept.append(one)
        return kept

    def sample(self, seed: int, widened: float = 1) -> tuple[Array, Array]:
        """Places and their weights. `widened` multiplies the errors."""
        random = np.random.default_rng(seed)
        shapes = [multivariate_t(one.place, k * widened**2 * one.spread, df=3) for one in self.minima for k in (1, 9)]
        each, size = SAMPLES // (len(shapes) + 1), len(self.best.place)
        drawn = [shape.rvs(each, random_state=random).reshape(each, size) for shape in shapes]
        places = np.vstack([*drawn, random.random((each, size))])
        places = places[np.all((places >= 0) & (places <= 1), axis=1)]
        density = 1 + sum(shape.pdf(places) for shape in shapes)
        # Each place takes the simulation's covariance from the minimum that suits it best.
        costs = np.min([np.sum(self._residuals(places, one.root) ** 2, axis=0) for one in self.minima], axis=0)
        weights = np.exp((costs.min() - costs) / (2 * widened**2)) / density
        return places, weights / weights.sum()
