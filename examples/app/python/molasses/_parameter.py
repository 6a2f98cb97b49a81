"""A key with bounds, whose range is mapped onto [0, 1]."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ._scenario import Refused

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
MOST_PARAMETERS = 6

Bounds: TypeAlias = Mapping[str, str | Sequence[Any]]


def standard_key(key: str) -> str:
    """As the engine spells it: "Cooling.beams.0.Phase" gives "cooling.beams[0].phase"."""
    return re.sub(r"\.(\d+|\*)(?=[.[)]|$)", r"[\1]", key.strip().lower().replace("-", "_"))


def with_unit(value: float, unit: str) -> str:
    return f"{value:.12g} {unit}".strip()


@dataclass(frozen=True)
class Parameter:
    key: str
    low: float
    high: float
    unit: str = ""
    logarithmic: bool = False

    def exact(self, place: float) -> float:
        if self.logarithmic:
            return self.low * math.pow(self.high / self.low, place)
        return self.low + (self.high - self.low) * place

    def slope(self, place: float) -> float:
        """The change of the value with the place."""
        return self.exact(place) * math.log(self.high / self.low) if self.logarithmic else self.high - self.low

    def rounded(self, place: float) -> float:
        """The value, to about a thousandth of the range."""
        digits = 3 - math.floor(math.log10(3 * self.slope(place)))
        return min(max(round(self.exact(float(place)), digits), self.low), self.high) + 0.0

    def place(self, value: float) -> float:
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def text(self, value: float) -> str:
        return with_unit(value, self.unit)


def parameter_of(key: str, bounds: str | Sequence[Any]) -> Parameter:
    """Reads "2:20 MHz" or "2:20:log MHz"; or (2, 20), (2, 20, "MHz") or (2, 20, "log MHz")."""
    if isinstance(bounds, str) or not isinstance(bounds, Sequence):
        text = str(bounds)
    else:
        text = " ".join([":".join(map(str, bounds[:2])), *map(str, bounds[2:])]).replace(" log", ":log", 1)
    found = re.fullmatch(rf"\s*({NUMBER})\s*:\s*({NUMBER})\s*(:\s*log\b)?\s*([^:,]*?)\s*", text.replace("−", "-"))
    if not found:
        raise Refused(f'{key}: write its bounds as "2:20 unit", or as "2:20:log unit", and not as "{text}"', key)
    low, high = sorted((float(found[1]), float(found[2])))
    if not 0 < high - low < math.inf:
        raise Refused(f"{key}: its bounds must be finite, and differ", key)
    if found[3] and not (low > 0 or high < 0):
        raise Refused(f"{key}: a logarithmic range must lie on one side of 0", key)
    return Parameter(standard_key(key), low, high, found[4], bool(found[3]))


def parameters_of(bounds: Bounds) -> list[Parameter]:
    if not isinstance(bounds, Mapping) or not 1 <= len(bounds) <= MOST_PARAMETERS:
        raise Refused(f'give 1 to {MOST_PARAMETERS} keys, each with its bounds, such as "100:300 uK"')
    parameters = [parameter_of(key, given) for key, given in bounds.items()]
    keys = [one.key for one in parameters]
    for n, key in enumerate(keys):
        if any(overlap(key, other) for other in keys[:n]):
            raise Refused(f"{key}: it is given twice", key)
    return parameters


def steps_of(key: str) -> list[str]:
    return key.replace("[", ".").replace("]", "").split(".")


def overlap(key: str, other: str) -> bool:
    """Whether two keys can name the same value."""
    return all(a == b or "*" in (a, b) for a, b in zip(steps_of(key), steps_of(other)))
