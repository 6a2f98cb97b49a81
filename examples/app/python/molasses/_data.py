"""What the columns of a table of measurements stand for: keys that were scanned, and quantities with their errors."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._headings import Measurement, column_called, is_called, is_error, listed, measurements_in, quantity_of, rename
from ._measured import Quantity
from ._parameter import NUMBER, standard_key, steps_of
from ._scenario import Refused
from ._table import Column, Table, read_table

TABLES = ("atom", "trap", "cooling", "repumper", "field", "environment", "imaging", "start", "stage")
MOST_ROWS = 500


@dataclass(frozen=True)
class Scan:
    key: str
    unit: str
    values: NDArray[np.float64]  # for each row


@dataclass(frozen=True)
class Curve:
    quantity: Quantity
    heading: str
    rows: NDArray[np.intp]  # at which it was measured
    values: NDArray[np.float64]
    errors: NDArray[np.float64] | None  # with neither these nor shots, the scatter about the fit gives them
    shots: NDArray[np.float64] | None


@dataclass(frozen=True)
class Data:
    scans: list[Scan]
    curves: list[Curve]
    warnings: list[str]


def _words(column: Column) -> list[str]:
    return re.findall(r"[^\W_]+", column.name)


def _entries(scenario: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(scenario, dict):
        for key, part in scenario.items():
            yield from _entries(part, f"{path}.{key}".lstrip("."))
    elif isinstance(scenario, list):
        for n, part in enumerate(scenario):
            yield from _entries(part, f"{path}[{n}]")
    else:
        yield path, scenario


def _key_named(column: Column, scenario: dict[str, Any], origin: str) -> str | None:
    """ "trap.depth" and "Trap depth" name a key, and so does "Depth" if the scenario has just one."""
    words = _words(column)
    if len(words) > 1 and words[0] in TABLES and "." in column.name:
        return standard_key(column.name)
    keys = [key for key, _ in _entries(scenario) if steps_of(key)[0] in TABLES]
    for endings in ([words], [words[:-1]] * (words[-1:] == ["time"])):
        found = [key for key in keys for end in endings if end and re.findall(r"[^\W_]+", key)[-len(end) :] == end]
        if len(found) > 1:
            cause = f'it may be {" or ".join(found[:4])}. Say which, as in --against "{column.heading}={found[0]}"'
            raise Refused(f"{origin}: {column.heading}: {cause}")
        if found:
            return found[0]
    return None


def _scanned(table: Table, others: list[Column], against: Sequence[str], scenario: dict[str, Any]) -> dict[str, Column]:
    """`against` has "KEY" or "HEADING=KEY". With none, the headings must name the keys."""
    pairs = [(_key_named(column, scenario, table.origin), column) for column in others if not against]
    for text in against:
        heading, _, key = text.rpartition("=")
        last = re.findall(r"[^\W_]+", standard_key(key))[-1:]
        found = [column_called(table, heading)] if heading else [one for one in others if _words(one)[-1:] == last]
        found = found or (others if len(against) == 1 else [])
        if len(found) != 1:
            cause = f'write "HEADING={key}" to say which column is scanned. There are: {listed(others)}'
            raise Refused(f"{table.origin}: {cause}")
        pairs.append((standard_key(key), found[0]))
    named = {key: column for key, column in pairs if key}
    if len(named) < sum(bool(key) for key, _ in pairs):
        raise Refused(f"{table.origin}: two of these stand for one key: {listed([one for key, one in pairs if key])}")
    if not named:
        hint = f'give it, as in --against "HEADING=trap.depth". There are: {listed(others)}'
        raise Refused(f"{table.origin}: no heading names a key of the scenario: {hint}")
    return named


def _scan_of(table: Table, key: str, column: Column, rows: Sequence[int], stated: Any) -> Scan:
    """`stated` is the key's value in the scenario."""
    cells = [table.read(row, column) for row in rows]
    for row, (value, _, unit) in zip(rows, cells):
        if math.isnan(value) or unit != cells[0][2]:
            raise table.refusal(row, column, "is no value" if math.isnan(value) else "has another unit than the first")
    values, unit = np.array([cell[0] for cell in cells]), cells[0][2]
    usual = re.fullmatch(rf"{NUMBER}\s+(\S.*)", str(stated))
    if usual and not unit and usual[1] not in ("deg", "rad", "%"):
        hint = f'give it there, or as in --against "{column.heading} ({usual[1]})={key}"'
        raise Refused(f"{table.origin}: {column.heading}: the heading has no unit: {hint}")
    return Scan(key, "", values / 100) if unit == "%" else Scan(key, unit, values)


def _sized(table: Table, row: int, column: Column, quantity: Quantity, unit_if_none: str = "") -> tuple[float, float]:
    value, error, unit = table.read(row, column)
    unit = unit or unit_if_none
    if unit not in quantity.units and not math.isnan(value):
        known = ", ".join(name for name in quantity.units if name)
        raise table.refusal(row, column, f"needs a unit in its heading, and one of: {known}")
    return value * quantity.units.get(unit, 1), error * quantity.units.get(unit, 1)


def _error_at(table: Table, row: int, given: Measurement, errors: Column, value: float) -> float:
    if given.is_relative:
        share, _, unit = table.read(row, errors)
        if unit not in ("", "%"):
            raise table.refusal(row, errors, "is a relative error, and has no unit but %")
        return abs(value) * share / (100 if unit else 1)
    return _sized(table, row, errors, given.quantity, table.read(row, given.values)[2])[0]


def _curve_of(table: Table, given: Measurement, rows: Sequence[int]) -> Curve:
    quantity, column, beside, shots = given.quantity, given.values, given.errors, given.shots
    # Shots that all end alike have no spread, and still an error.
    is_binomial = (
        quantity.is_share
        and shots is not None
        and (beside is None or any(table.read(row, beside)[0] == 0 for row in rows))
    )
    beside = None if is_binomial else beside
    by_shots = shots if is_binomial or given.has_spread else None
    points = []
    for n, row in enumerate(rows):
        value, error = _sized(table, row, column, quantity)
        if math.isnan(value):
            continue
        error = _error_at(table, row, given, beside, value) if beside else error
        count = table.read(row, by_shots)[0] if by_shots else 1
        if quantity.is_share and not -0.1 <= value <= 1.1:
            raise table.refusal(row, column, 'is no share between 0 and 1. For per cent, put "(%)" in the heading')
        if quantity.name in ("temperature", "lifetime") and value <= 0:
            raise table.refusal(row, column, "must be positive")
        if error <= 0 or (beside and math.isnan(error)):
            hint = '. Or give a column "shots" in place of the errors' * quantity.is_share
            raise table.refusal(row, beside or column, "gives no error above 0" + hint)
        if by_shots and not count >= 1:
            raise table.refusal(row, by_shots, "is no count of shots")
        points.append((n, value, error / math.sqrt(count) if beside else error, count))
    if not points:
        raise Refused(f"{table.origin}: {column.heading}: the column has no value")
    at, values, errors, counts = np.array(points).T
    if np.isnan(errors).any() and not np.isnan(errors).all():
        raise table.refusal(rows[int(at[np.isnan(errors).argmax()])], column, "has no error, as the others have")
    has_errors = not np.isnan(errors).any()
    return Curve(
        quantity,
        column.heading,
        at.astype(np.intp),
        values,
        errors if has_errors else None,
        counts if by_shots and not has_errors else None,
    )


def read_data(path: Path, against: Sequence[str], scenario: dict[str, Any], meanings: Sequence[str] = ()) -> Data:
    """`scenario` is resolved, and serves to find the keys that headings name. `meanings` has "HEADING=MEANING"."""
    named = [text.rpartition("=")[0] for text in meanings]
    table = read_table(path, lambda one: bool(quantity_of(one)) or any(is_called(one, heading) for heading in named))
    renamed = rename(table, meanings)
    columns = [column for column in table.columns if any(column.cells)]
    measured = measurements_in(table, columns, renamed)
    taken = [column for one in measured for column in (one.values, one.errors, one.shots)]
    others = [column for column in columns if column.name and column not in taken and not is_error(column)]
    scanned = _scanned(table, others, against, scenario)

    lines = range(len(table.lines))
    rows = [row for row in lines if any(not math.isnan(table.read(row, one.values)[0]) for one in measured)]
    if len(rows) > MOST_ROWS:
        raise Refused(f"{path}: {len(rows)} rows pass the limit of {MOST_ROWS}: average the shots of each setting")
    curves = [_curve_of(table, one, rows) for one in measured]
    stated = dict(_entries(scenario))
    scans = [_scan_of(table, key, column, rows, stated.get(key)) for key, column in scanned.items()]
    warnings = table.warnings
    if unused := [f'"{column.heading}"' for column in columns if column not in [*taken, *scanned.values()]]:
        warnings.append(f"These columns are not used: {', '.join(unused)}.")
    if blank := [str(line) for row, line in enumerate(table.lines) if row not in rows]:
        warnings.append(f"These lines have no measurement, and are left out: {', '.join(blank)}.")
    return Data(scans, curves, warnings)
