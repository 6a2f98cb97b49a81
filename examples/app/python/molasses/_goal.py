"""What an optimizer seeks, and under which constraints. Both are read from a run's figures, in decades."""

import math
import re
from dataclasses import dataclass
from typing import Any

from ._parameter import NUMBER
from ._result import Estimate, figure_of
from ._scenario import Refused

GOALS = ("imaging-error", "lifetime", "photons", "temperature")
IMAGE_FIGURES = (
    "exposure_ms",
    "signal_counts",
    "background_counts",
    "false_positive",
    "false_negative",
    "share_lost",
    "imaging_error_rate",
)
LIFETIME_FIGURES = ("log10_lifetime_s", "log10_combined_lifetime_s", "log10_photons")
STEADY_FIGURES = ("temperature_uK", "energy_uK", "scattering_rate_per_s", "dark_share")
SEQUENCE_FIGURES = ("energy_uK", "survival", "survival_with_gas", "loss", "photons")


def is_sequence(scenario: dict[str, Any]) -> bool:
    return "stage" in scenario or "start" in scenario


def figures_in(scenario: dict[str, Any]) -> list[str]:
    """Those that a run of a resolved scenario gives, and that a search can use."""
    if is_sequence(scenario):
        names = [*SEQUENCE_FIGURES, *IMAGE_FIGURES * ("imaging" in scenario)]
    else:
        has_lifetime = scenario["method"].get("lifetime", scenario["trap"]["kind"] != "none")
        names = [*STEADY_FIGURES, *(LIFETIME_FIGURES + IMAGE_FIGURES * ("imaging" in scenario)) * has_lifetime]
    absent = {"dark_share"} if "repumper" not in scenario else set()
    if "background_lifetime" not in scenario.get("environment", {}):
        absent |= {"log10_combined_lifetime_s", "survival_with_gas"}
    return [name for name in names if name not in absent]


def figure_in(result: dict[str, Any], key: str) -> Estimate | None:
    """None if the run could not give it. An atom that has not settled has only the image that followed it in time."""
    member = result.get(key)
    value, error = (member["value"], member["error"]) if isinstance(member, dict) else (member, 0.0)
    if value is None or (not result.get("settled", True) and key not in IMAGE_FIGURES):
        return None
    ends = figure_of(member).parts[2:] if isinstance(member, dict) else ()
    return Estimate(float(value), abs(value) if error is None else float(error), *ends)


def in_decades(key: str, figure: Estimate, floor: float = 1e-30) -> Estimate:
    if key.startswith("log10_"):
        return figure
    value = max(figure.value, floor)
    return Estimate(math.log10(value), min(figure.error / value, 1) / math.log(10))


@dataclass(frozen=True)
class Goal:
    name: str
    key: str
    sign: int  # -1 if less is better
    tolerance: float  # the factor by which it may worsen, as a parameter drifts
    needs_lifetime: bool

    def merit(self, result: dict[str, Any]) -> Estimate | None:
        """In decades, of which more is better."""
        figure = figure_in(result, self.key)
        if figure is None:
            return None
        value, error = in_decades(self.key, figure)
        if self.key in result.get("bounds", {}):  # which has no error of its own, and still follows the scattering rate
            rate = figure_in(result, "scattering_rate_per_s")
            error = 0.01 + (rate.error / rate.value if rate else 0)
        return Estimate(self.sign * value, max(error, 0.3) if self.is_bound(result) else error)

    def is_bound(self, result: dict[str, Any]) -> bool:
        """Whether the true merit may be much better, since no atom was seen to leave."""
        if not self.needs_lifetime:
            return False
        own, with_gas = (figure_in(result, key) for key in ("log10_lifetime_s", "log10_combined_lifetime_s"))
        gas_decides = own is not None and with_gas is not None and own.value > with_gas.value + 1
        return bool(result.get("lifetime_is_lower_bound") or result.get("loss_is_upper_bound")) and not gas_decides


def goal_of(name: str | None, checked: dict[str, Any]) -> Goal:
    """`checked` is what `check` gives. With no name, it is the first of `GOALS` that the scenario has."""
    scenario = checked["scenario"]
    figures = figures_in(scenario)
    choices = {
        "imaging-error": ["imaging_error_rate"],
        "lifetime": ["log10_combined_lifetime_s", "log10_lifetime_s", "loss"],
        "photons": ["log10_photons", "photons"],
        # The exact solver has no temperature, and may be chosen for one axis.
        "temperature": ["temperature_uK", "energy_uK"] if len(scenario["method"]["axes"]) > 1 else ["energy_uK"],
    }
    keys = {goal: next((key for key in options if key in figures), "") for goal, options in choices.items()}
    name = next(goal for goal in GOALS if keys[goal]) if name is None else name.strip().lower().replace("_", "-")
    if name not in GOALS:
        raise Refused(f'goal: "{name}" is not one of: {", ".join(GOALS)}', "goal")
    if not (key := keys[name]):
        wanting = "a table [imaging], and " * (name == "imaging-error") + "a trap, with method.lifetime left true"
        raise Refused(f"goal: {name} needs {wanting}", "goal")
    sign = 1 if key.startswith("log10_") or key == "photons" else -1
    return Goal(name, key, sign, 1.1 if name == "temperature" else 2, name != "temperature" and key != "photons")


@dataclass(frozen=True)
class Constraint:
    key: str
    sign: int  # 1 for a least value, and -1 for a greatest
    bound: float

    def __str__(self) -> str:
        return f"{self.key} {'>=' if self.sign > 0 else '<='} {self.bound:g}"

    def margin(self, result: dict[str, Any]) -> Estimate | None:
        """In decades. It is positive where the constraint holds."""
        figure = figure_in(result, self.key)
        return None if figure is None else self.margin_of(figure)

    def margin_of(self, figure: Estimate) -> Estimate:
        sign, bound = self.sign, self.bound
        if self.key.startswith("survival"):  # which is flat where it matters
            sign, bound, figure = -sign, 1 - bound, Estimate(1 - figure.value, figure.error)
        value, error = in_decades(self.key, figure, floor=1e-3 * bound)
        return Estimate(sign * (value - in_decades(self.key, Estimate(bound, 0)).value), error)


def constraint_of(text: str, scenario: dict[str, Any]) -> Constraint:
    found = re.fullmatch(rf"\s*(\w+)\s*(>=?|<=?|≥|≤)\s*({NUMBER})\s*", text)
    if not found:
        form = 'a figure, a sign and a bare number, as in "signal_counts >= 50". The name of a figure has its unit'
        raise Refused(f'require: "{text}" is not {form}', "require")
    key, bound = found[1], float(found[3])
    if key not in (figures := figures_in(scenario)):
        raise Refused(f'require: this scenario has no figure "{key}". It has: {", ".join(figures)}', "require")
    if not math.isfinite(bound) or (not key.startswith("log10_") and bound <= 0):
        raise Refused(f"require: the bound on {key} must be a positive number", "require")
    if key.startswith("survival") and bound >= 1:
        raise Refused(f"require: the bound on {key} is a share, below 1", "require")
    return Constraint(key, 1 if found[2][0] in ">≥" else -1, bound)
