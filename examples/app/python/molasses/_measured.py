"""The quantities that a fit can compare: their names in a table, their units, and the figures that predict them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._goal import figure_in, figures_in, is_sequence
from ._result import Estimate
from ._scenario import Refused

SHARES = {"": 1.0, "%": 0.01, "fraction": 1.0, "1": 1.0, "-": 1.0}


@dataclass(frozen=True)
class Quantity:
    name: str
    words: tuple[str, ...]  # of which a column's name has one, and else only qualifiers
    unit: str
    units: dict[str, float]  # each, in the first
    figures: tuple[str, ...]  # of which the first that a run has predicts it
    needs: str
    qualifiers: tuple[str, ...] = ()

    @property
    def is_share(self) -> bool:
        return self.units is SHARES

    def require_in(self, scenario: dict[str, Any], heading: str) -> None:
        has_exposure = is_sequence(scenario) or "exposure" in scenario.get("imaging", {})
        if not set(self.figures) & set(figures_in(scenario)) or ("exposure" in self.needs and not has_exposure):
            hint = f'If the column "{heading}" is not that, name the measured one: --column "HEADING=survival"'
            raise Refused(f"to predict the {self.name}, the scenario needs {self.needs}. {hint}")

    def predicted(self, result: dict[str, Any]) -> Estimate | None:
        key = next((key for key in self.figures if key in result), "")
        if (figure := figure_in(result, key)) is None:
            return None
        if key.startswith("log10_"):
            return Estimate(10**figure.value, 10**figure.value * math.log(10) * figure.error)
        is_opposite = self.is_share and key.startswith("survival") != (self.name == "survival")
        return Estimate(1 - figure.value, figure.error) if is_opposite else figure

    def smoothed(self, values: NDArray[np.float64], floor: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The values on a scale on which they change gently, and its slope: ln(y + floor), or the logit of a share."""
        low = np.maximum(values, 0) + floor
        if not self.is_share:
            return np.log(low), 1 / low
        high = np.maximum(1 - values, 0) + floor
        return np.log(low / high), 1 / low + 1 / high

    def restored(self, smooth: NDArray[np.float64], floor: float) -> NDArray[np.float64]:
        raised = (1 + 2 * floor) / (1 + np.exp(-smooth)) if self.is_share else np.exp(smooth)
        return np.array(raised - floor)


LOSSES = ("survival_with_gas", "survival", "share_lost")
TIMED = "stages, or else a trap and imaging.exposure"
ODDS = ("probability", "prob", "p", "fraction", "share", "percentage")
KELVIN = {"uK": 1.0, "μK": 1.0, "muK": 1.0, "UK": 1.0, "nK": 1e-3, "mK": 1e3, "K": 1e6}
COUNTS = dict.fromkeys(("", "e", "e-", "counts", "electrons", "photoelectrons", "photons"), 1.0)
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "min": 60.0}
LIFETIMES = ("log10_combined_lifetime_s", "log10_lifetime_s")
QUANTITIES = (
    Quantity(
        "survival", ("survival", "survived", "retention", "recapture"), "", SHARES, LOSSES, TIMED, (*ODDS, "rate")
    ),
    Quantity("loss", ("loss", "lost"), "", SHARES, LOSSES, TIMED, ODDS),
    Quantity(
        "temperature", ("temperature", "temp"), "uK", KELVIN, ("temperature_uK",), "a steady state, and no stages"
    ),
    Quantity(
        "counts",
        ("counts", "signal", "photoelectrons"),
        "",
        COUNTS,
        ("signal_counts",),
        "[imaging], with an exposure or stages",
    ),
    Quantity("lifetime", ("lifetime",), "s", SECONDS, LIFETIMES, "a trap, and no stages"),
)
