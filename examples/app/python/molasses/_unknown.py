"""Turns a row of measurements and a guess at the unknowns into changes to the scenario.

An unknown is a key, or `scale(KEY)` or `offset(KEY)`, which act on the value that the row or the scenario gives it.
`scale(QUANTITY)` changes no key: it is a factor on what the model predicts.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ._data import Data, Scan
from ._measured import Quantity
from ._parameter import NUMBER, Parameter, overlap, steps_of, with_unit
from ._scenario import Refused

ACTION = re.compile(r"(scale|offset)\s*\(\s*(.+?)\s*\)")
FACTORS = ("scale(survival)", "scale(counts)")


def factor_on(quantity: Quantity, unknowns: Sequence[Parameter]) -> int | None:
    """The place of its factor among the unknowns. That of a loss is the survival's."""
    key = f"scale({'survival' if quantity.is_share else quantity.name})"
    return next((n for n, one in enumerate(unknowns) if one.key == key), None)


def values_at(part: Any, steps: Sequence[str], path: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that a key names, with its own key. It is None where a table lacks the last step."""
    if isinstance(part, list):
        for n, item in enumerate(part):
            if not steps or steps[0] in ("*", str(n)):
                yield from values_at(item, steps[1:], f"{path}[{n}]")
    elif not steps:
        yield path, part
    elif isinstance(part, dict):
        yield from values_at(part.get(steps[0]), steps[1:], f"{path}.{steps[0]}".lstrip("."))


def _base(key: str, stated: Any, changed: dict[str, tuple[float, str]], scenario: dict[str, Any]) -> tuple[float, str]:
    """A beam or an axis that has no value of its own has its table's."""
    if key in changed:
        return changed[key]
    shared = re.sub(r"\.(beams\[\d+\]|[xyz])(?=\.\w+$)", "", key)
    if stated is None and shared != key:
        return _base(shared, dict(values_at(scenario, steps_of(shared))).get(shared), changed, scenario)
    if not (found := re.fullmatch(rf"({NUMBER})\s*(.*)", str(stated))):
        raise Refused(f"{key}: the scenario gives it no number to scale or offset", key)
    return float(found[1]), found[2]


def require_distinct(unknowns: Sequence[Parameter], data: Data) -> None:
    scans = data.scans
    for n, one in enumerate(unknowns):
        action = ACTION.fullmatch(one.key)
        if one.key in FACTORS and n not in [factor_on(curve.quantity, unknowns) for curve in data.curves]:
            raise Refused(f"{one.key}: the table does not measure that", one.key)
        if not action and any(overlap(one.key, scan.key) for scan in scans):
            raise Refused(f"{one.key}: the table gives it. Find scale({one.key}) or offset({one.key})", one.key)
        if action and action[1] == "scale" and one.unit:
            raise Refused(f"{one.key}: a scale has no unit", one.key)
        if (action[2] if action else one.key).startswith("method."):
            raise Refused(f"{one.key}: the method is no part of the apparatus, and cannot be fitted", one.key)


def changes_for(
    unknowns: Sequence[Parameter], values: Sequence[float], scans: Sequence[Scan], row: int, scenario: dict[str, Any]
) -> dict[str, str]:
    changed = {scan.key: (float(scan.values[row]), scan.unit) for scan in scans}
    actions = []
    for one, value in zip(unknowns, values):
        if one.key in FACTORS:
            continue
        if action := ACTION.fullmatch(one.key):
            actions.append((action[2], action[1], value, one))
        else:
            changed[one.key] = value, one.unit
    # A table comes before its beams, which may inherit from it, and a scale before an offset.
    for key, kind, value, one in sorted(actions, key=lambda act: (len(steps_of(act[0])), act[1] == "offset")):
        targets = [(key, None)] if key in changed else list(values_at(scenario, steps_of(key)))
        for target, stated in targets or [(key, None)]:
            number, unit = _base(target, stated, changed, scenario)
            if kind == "offset" and unit != one.unit:
                raise Refused(f'{one.key}: give its bounds in the unit of {target}, "{unit}"', one.key)
            changed[target] = (number * value if kind == "scale" else number + value), unit
    return {key: with_unit(float(f"{number:.8g}"), unit) for key, (number, unit) in changed.items()}
