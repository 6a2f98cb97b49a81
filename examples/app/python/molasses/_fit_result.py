"""What a fit found: the unknowns with their errors, whether the model fits at all, and a picture."""

import io
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._data import Data
from ._journal import FORMAT, write_whole
from ._optimum import csv_text
from ._parameter import Parameter
from ._result import Estimate, aligned, html_of
from ._runs import Run, cpu_seconds, model_warnings

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

    from ._posterior import Posterior

NO_FIT, POOR_FIT = 0.001, 0.02  # probabilities of a chi-squared this large


@dataclass(frozen=True, repr=False)
class Fit:
    """`correlations` has the unknowns in the order of `values`."""

    values: dict[str, Estimate]  # of each unknown, in its entry of `units`
    units: dict[str, str]
    correlations: NDArray[np.float64]
    chi_squared: float
    degrees_of_freedom: int
    p_value: float | None  # the probability of so large a chi-squared; None if the data have no errors
    fits: bool | None  # False if the model cannot explain the data
    warnings: list[str]
    cpu_seconds: float  # of all runs
    runs: int
    _axes: Sequence[Parameter]
    _rows: list[dict[str, Any]]  # for each measurement
    _lines: dict[str, tuple[NDArray[np.float64], ...]]  # of each quantity: the scanned values, the model, its error

    def __repr__(self) -> str:
        lines = [f"warning: {text}" for text in self.warnings[:1] if self.fits is False]
        keys = list(self.values)
        rows = [["unknown", "value", "95% interval", "correlations" * (len(keys) > 1)]]
        for n, (key, (value, error)) in enumerate(self.values.items()):
            places = max(1 - math.floor(math.log10(error)), 0)
            interval = f"{value - 2 * error:.{places}f} to {value + 2 * error:.{places}f}"
            others = " ".join(f"{r:+.2f}" for r in self.correlations[n]) * (len(keys) > 1)
            rows.append([key, f"{self.values[key]} {self.units[key]}".strip(), interval, others])
        lines += aligned(rows)
        if self.p_value is not None:
            lines.append(
                f"chi-squared is {self.chi_squared:.1f} for {self.degrees_of_freedom} degrees of freedom, with p = {self.p_value:.2g}"
            )
        lines.append(f"{self.runs} runs took {self.cpu_seconds:.0f} s of CPU time")
        return "\n".join(lines + [f"warning: {text}" for text in self.warnings[self.fits is False :]])

    def _repr_html_(self) -> str:
        return html_of(repr(self))

    def to_dict(self) -> dict[str, Any]:
        """What the program writes with --json."""
        members = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        values = {key: value._asdict() for key, value in self.values.items()}
        return (
            {"format": FORMAT, "command": "fit"}
            | members
            | {"values": values, "correlations": self.correlations.tolist()}
        )

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each measurement, as it was read, with the model's value beside it."""
        import pandas

        return pandas.DataFrame(self._rows)

    def plot(self) -> "Figure":
        """The data and the model against the first scanned key, and their differences below."""
        from ._fit_plot import draw

        title = ", ".join(f"{key} = {value} {self.units[key]}".strip() for key, value in self.values.items())
        return draw(self._axes[0], self._rows, self._lines, "The model does NOT fit" if self.fits is False else title)

    def save(self, folder: Path) -> None:
        write_whole(folder / "result.json", json.dumps(self.to_dict(), indent=2) + "\n")
        write_whole(folder / "fit.csv", csv_text(self._rows))
        self.plot().savefig(picture := io.BytesIO(), format="png", dpi=130)
        write_whole(folder / "fit.png", picture.getvalue())


def _measurements(data: Data, posterior: "Posterior") -> list[dict[str, Any]]:
    rows = []
    for model in posterior.models:
        curve, place = model.curve, posterior.best.place
        columns = curve.values, model.errors, model.mean(place)[0], np.sqrt(np.abs(np.diag(model.covariance(place))))
        for row, *numbers in zip(curve.rows, *columns):
            scanned = {scan.key: float(scan.values[row]) for scan in data.scans}
            names = {"quantity": curve.quantity.name, "unit": curve.quantity.unit}
            rows.append(scanned | names | dict(zip(("measured", "error", "model", "model_error"), map(float, numbers))))
    return rows


def _lines(axes: Sequence[Parameter], posterior: "Posterior") -> dict[str, tuple[NDArray[np.float64], ...]]:
    """None where several keys were scanned, or one had a single value."""
    lines: dict[str, tuple[NDArray[np.float64], ...]] = {}
    for model in posterior.models:
        if np.ptp(model.settings[:, 0]) > 0 and not np.ptp(model.settings[:, 1:], axis=0).any():
            line = np.linspace(model.settings.min(axis=0), model.settings.max(axis=0), 100)
            error = np.sqrt(np.abs(np.diag(model.covariance(posterior.best.place, line))))
            scanned = np.array([axes[0].exact(at) for at in line[:, 0]])
            lines[model.curve.quantity.name] = scanned, model.mean(posterior.best.place, line)[0], error
    return lines


def _surprise(earlier: "Posterior", checks: Sequence[Run]) -> float:
    """The probability that fresh runs lie this far from what the surrogate said before them."""
    from scipy.stats import chi2

    total, count = 0.0, 0
    for model in earlier.models:
        found = [(run.note["place"], f) for run in checks if (f := model.curve.quantity.predicted(run.result))]
        if found:
            places, figures = (np.array(part) for part in zip(*found))
            settings, guess = np.hsplit(places, [model.settings.shape[1]])
            miss = (model.scaled(figures[:, 0], guess[0]) - model.mean(guess[0], settings))[0]
            # A miss that is small beside the data's errors does no harm.
            own = np.diag(figures[:, 1] ** 2 + (np.median(model.errors) / 2) ** 2)
            total += miss @ np.linalg.solve(model.covariance(guess[0], settings) + own, miss)
            count += len(miss)
    return float(chi2.sf(total, max(count, 1)))


def _doubts(unknowns: Sequence[Parameter], posterior: "Posterior", spreads: NDArray[np.float64]) -> list[str]:
    best, doubts = posterior.best, []
    for one, place, spread in zip(unknowns, best.place, spreads):
        if spread > 0.2:
            doubts.append(f"The data do not determine {one.key}: its error comes mostly from its bounds.")
        elif min(place, 1 - place) < max(spread, 0.002):
            doubts.append(f"{one.key} lies at its bound: the true value may lie beyond.")
    for other in posterior.minima[1:]:
        if other.chi_squared < best.chi_squared + 4:
            where = ", ".join(f"{one.key} = {one.text(one.rounded(at))}" for one, at in zip(unknowns, other.place))
            doubts.append(f"The data are explained as well by {where}. The errors span both: narrow the bounds.")
    if best.noise_share > 0.5:
        doubts.append(
            f"The simulation's noise makes {best.noise_share:.0%} of the variance. For smaller errors, give the fit "
            "more points, or lower method.precision and method.energy_precision."
        )
    return doubts


def _run_doubts(data: Data, earlier: "Posterior", checks: Sequence[Run], runs: Sequence[Run]) -> list[str]:
    doubts = []
    blank = [run for run in checks if any(curve.quantity.predicted(run.result) is None for curve in data.curves)]
    if blank:
        cause = blank[0].result.get("failure") or " ".join(blank[0].result["warnings"][:1])
        doubts.append(f"At {len(blank)} of the settings the model gave no figure, and is only extrapolated: {cause}")
    if any(run.result.get("lifetime_is_lower_bound") for run in checks) and any(
        c.quantity.name == "lifetime" for c in data.curves
    ):
        doubts.append("Some of the model's lifetimes are only lower bounds, and were taken as values.")
    if _surprise(earlier, checks) < NO_FIT:
        doubts.append(
            "Fresh runs differ from the model's smooth form, so the errors may be too small: give it more points."
        )
    usual = [run for run in checks if run not in blank] or checks
    return [*doubts, *model_warnings(runs), *usual[len(usual) // 2].result.get("warnings", [])]


def fit_of(
    data: Data,
    axes: Sequence[Parameter],
    unknowns: Sequence[Parameter],
    posterior: "Posterior",
    earlier: "Posterior",
    checks: Sequence[Run],
    runs: Sequence[Run],
    refined: Sequence[Run],
) -> Fit:
    """`checks` are runs at the best place of the `earlier` posterior, which had not seen them.

    `refined` are those of a better model than the other `runs`, if there is one.
    """
    from scipy.stats import chi2

    best, freedom = posterior.best, posterior.freedom
    has_errors = all(curve.errors is not None or curve.shots is not None for curve in data.curves)
    p_value = float(chi2.sf(best.chi_squared, freedom)) if has_errors else None
    # Errors that come from the scatter are themselves uncertain, and those of a poor fit are too small.
    excess = freedom / (freedom - 2) if p_value is None else best.chi_squared / freedom if p_value < POOR_FIT else 1
    places, weights = posterior.sample(0, widened=math.sqrt(excess))
    centre = np.array([one.exact(at) for one, at in zip(unknowns, best.place)])
    steps = np.array([[one.exact(at) for one, at in zip(unknowns, place)] for place in places]) - centre
    covariance = (weights * steps.T) @ steps
    errors = np.sqrt(np.diag(covariance))

    warnings = []
    if p_value is None:
        warnings.append("The data have no errors. These were taken from the scatter, so the fit cannot be judged.")
    elif p_value < POOR_FIT:
        verdict = (
            "The model does NOT fit these data, so the values mean little" if p_value < NO_FIT else "The fit is poor"
        )
        warnings.append(
            f"{verdict}. Look at the plot for a further unknown, bounds that are too tight, or errors that are too small. "
            f"The errors here are widened by {math.sqrt(excess):.2g}."
        )
    warnings += _doubts(unknowns, posterior, np.sqrt(weights @ (places - best.place) ** 2))
    if any(not run.result.get("converged") for run in refined):
        warnings.append("Limits cut the best model's runs short, so the fit rests in part on the quick model alone.")
    return Fit(
        values={one.key: Estimate(float(x), float(error)) for one, x, error in zip(unknowns, centre, errors)},
        units={one.key: one.unit for one in unknowns},
        correlations=covariance / np.outer(errors, errors),
        chi_squared=float(best.chi_squared),
        degrees_of_freedom=freedom,
        p_value=p_value,
        fits=None if p_value is None else p_value >= NO_FIT,
        warnings=warnings + data.warnings + _run_doubts(data, earlier, checks, runs),
        cpu_seconds=cpu_seconds([*runs, *refined]),
        runs=len(runs) + len(refined),
        _axes=axes,
        _rows=_measurements(data, posterior),
        _lines=_lines(axes, posterior),
    )
