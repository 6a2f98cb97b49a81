"""A smooth guess at a noisy figure, between the points where it was simulated: a Gaussian process."""

import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.stats import qmc
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

Array: TypeAlias = NDArray[np.float64]


def spread_points(count: int, dimensions: int, seed: int) -> Array:
    """The first points of a Sobol sequence, which cover the unit cube evenly."""
    power = max(count - 1, 1).bit_length()
    return np.array(qmc.Sobol(dimensions, seed=seed).random_base2(power)[:count])


def _regression(kernel: Any, places: Array, values: Array, variances: Array, **options: Any) -> Any:
    scale = np.var(values) if np.std(values) > 1e-12 else 1.0  # the regressor divides the values by its root
    process = GaussianProcessRegressor(kernel, alpha=variances / scale + 1e-10, normalize_y=True, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a length at its bound says only that a key has no effect
        return process.fit(places, values)


def _tuned(places: Array, values: Array, errors: Array, restarts: int) -> Any:
    smooth = ConstantKernel(2.0, (1e-3, 1e3)) * Matern(np.full(places.shape[1], 0.7), (0.05, 30), nu=2.5)
    noisy = smooth + WhiteKernel(1e-3, (1e-8, 1))
    return _regression(noisy, places, values, errors**2, n_restarts_optimizer=restarts, random_state=0)


def _principal_axes(process: Any, places: Array) -> Array:
    """The eigenvectors of the mean of grad f grad f^T, as columns (Constantine's active subspaces)."""
    steps = 0.02 * np.eye(places.shape[1])
    slopes = np.array([process.predict(places + step) - process.predict(places - step) for step in steps])
    return np.array(eigh(slopes @ slopes.T)[1])


class Surrogate:
    """Over the unit cube, with a Matern 5/2 kernel that has a length for each axis.

    The good points often lie in a slanting valley, such as one of equal light shift. So the axes are turned, where the
    likelihood gains more than one for each angle (Akaike's criterion).

    A point's noise is its own error, and a part common to all that is fitted: rough runs understate their errors, and
    the light's random phases change with the seed.
    """

    def __init__(self, places: Array, values: Array, errors: Array) -> None:
        self.n_features_in_ = size = places.shape[1]
        self._turn = np.eye(size)
        fitted = _tuned(places, values, errors, restarts=1 if len(values) < 100 else 0)
        if size > 1:
            turn = _principal_axes(fitted, places)
            turned = _tuned(places @ turn, values, errors, restarts=0)
            if turned.log_marginal_likelihood_value_ > fitted.log_marginal_likelihood_value_ + size * (size - 1) / 2:
                fitted, self._turn = turned, turn
        self._kernel = fitted.kernel_.k1
        self._learn(places, values, errors**2 + fitted.kernel_.k2.noise_level * np.var(values))

    def _learn(self, places: Array, values: Array, variances: Array) -> None:
        self.X_train_, self._values, self._variances = places, values, variances
        self._process = _regression(self._kernel, places @ self._turn, values, variances, optimizer=None)

    def predict(self, places: Array, **options: bool) -> Any:
        """With `X_train_` and `n_features_in_`, this is what the optimizer's library asks of a regressor."""
        return self._process.predict(np.atleast_2d(places) @ self._turn, **options)

    def mean(self, places: Array) -> Array:
        return np.array(self.predict(places))

    def error(self, places: Array) -> Array:
        return np.array(self.predict(places, return_std=True)[1])

    def covariance(self, places: Array) -> Array:
        return np.array(self.predict(places, return_cov=True)[1])

    def believe(self, place: Array, error: float) -> None:
        """Takes a run that is yet to be made as having given the mean, so that the next one goes elsewhere."""
        places, values = np.vstack([self.X_train_, place]), np.append(self._values, self.mean(place))
        self._learn(places, values, np.append(self._variances, error**2))
