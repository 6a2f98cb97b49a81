"""What the columns of a table of measurements stand for: keys that were scanned, and quantities with their errors."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._measured import QUANTITIES, Quantity
from ._parameter import standard_key, steps_of
from ._scenario import Refused
from ._table import Column, Table, column_of, read_table

ERROR_WORDS = {
    "err",
    "error",
    "errors",
    "sigma",
    "σ",
    "std",
    "stderr",
    "sd",
    "se",
    "sem",
    "uncertainty",
    "±",
    "+-",
    "+/-",
}
SHOT_NAMES = {"shots", "atoms", "trials", "repetitions", "n"}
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
    return re.findall(r"\+/?-|±|[^\W_]+", column.name)


def _is_error(column: Column) -> bool:
    return bool(ERROR_WORDS.intersection(_words(column)))


def _is_key(column: Column) -> bool:
    return len(words := _words(column)) > 1 and words[0] in TABLES and "." in column.name


def _quantity(column: Column) -> Quantity | None:
    if _is_key(column):
        return None
    is_kelvin = column.name == "t" and column.unit.endswith("K")
    words = ["temperature"] if is_kelvin else _words(column)
    return next((one for one in QUANTITIES if set(one.words).intersection(words)), None)


def _keys_in(scenario: Any, path: str = "") -> Iterator[str]:
    if isinstance(scenario, dict):
        for key, part in scenario.items():
            yield from _keys_in(part, f"{path}.{key}".lstrip("."))
    elif isinstance(scenario, list):
        for n, part in enumerate(scenario):
            yield from _keys_in(part, f"{path}[{n}]")
    else:
        yield path


def _key_named(column: Column, scenario: dict[str, Any], origin: str) -> str | None:
    """ "trap.depth" and "Trap depth" name a key, and so does "Depth" if the scenario has just one."""
    words = _words(column)
    if _is_key(column):
        return standard_key(column.name)
    keys = [key for key in _keys_in(scenario) if steps_of(key)[0] in TABLES]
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
        name = column_of(heading.strip()).name
        last = set(re.findall(r"[^\W_]+", standard_key(key))[-1:])
        found = [one for one in others if (one.name == name if heading else last & set(_words(one)))]
        found = found or (others if not heading and len(against) == 1 else [])
        if len(found) != 1:
            listed = ", ".join(one.heading for one in others) or "none"
            raise Refused(f'{table.origin}: write "HEADING={key}" to say which column is scanned. There are: {listed}')
        pairs.append((standard_key(key), found[0]))
    named = {key: column for key, column in pairs if key}
    if len(named) < sum(bool(key) for key, _ in pairs):
        raise Refused(f"{table.origin}: two columns stand for one key: remove one")
    if not named:
        raise Refused(f"{table.origin}: no heading names a key of the scenario: give it, as in --against trap.depth")
    return named


def _scan_of(table: Table, key: str, column: Column, rows: Sequence[int]) -> Scan:
    cells = [table.read(row, column) for row in rows]
    for row, (value, _, unit) in zip(rows, cells):
        if math.isnan(value) or unit != cells[0][2]:
            raise table.refusal(row, column, "is no value" if math.isnan(value) else "has another unit than the first")
    values, unit = np.array([cell[0] for cell in cells]), cells[0][2]
    return Scan(key, "", values / 100) if unit == "%" else Scan(key, unit, values)


def _sized(table: Table, row: int, column: Column, quantity: Quantity, unit_if_none: str = "") -> tuple[float, float]:
    value, error, unit = table.read(row, column)
    unit = unit or unit_if_none
    if unit not in quantity.units and not math.isnan(value):
        known = ", ".join(name for name in quantity.units if name)
        raise table.refusal(row, column, f"needs a unit in its heading, and one of: {known}")
    return value * quantity.units.get(unit, 1), error * quantity.units.get(unit, 1)


def _curve_of(table: Table, column: Column, beside: Column | None, shots: Column | None, rows: Sequence[int]) -> Curve:
    quantity = _quantity(column)
    assert quantity is not None
    by_shots = shots if quantity.is_share and beside is None else None
    points = []
    for n, row in enumerate(rows):
        value, error = _sized(table, row, column, quantity)
        if math.isnan(value):
            continue
        error = _sized(table, row, beside, quantity, table.read(row, column)[2])[0] if beside else error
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
        points.append((n, value, error, count))
    if not points:
        raise Refused(f"{table.origin}: {column.heading}: the column has no value")
    at, values, errors, counts = np.array(points).T
    if np.isnan(errors).any() and not np.isnan(errors).all():
        raise table.refusal(rows[int(at[np.isnan(errors).argmax()])], column, "has no error, as the others have")
    has_errors = not np.isnan(errors).any()
    return Curve(
        quantity,
        at.astype(np.intp),
        values,
        errors if has_errors else None,
        counts if by_shots and not has_errors else None,
    )


def _errors_beside(columns: list[Column], measured: list[Column]) -> dict[int, Column]:
    """For the index of each measured column, the errors that name its quantity, or else that follow it."""
    beside: dict[int, Column] = {}
    for before, column in zip([None, *columns], columns):
        if _is_error(column):
            is_bare = set(_words(column)) <= ERROR_WORDS | {"standard", "bar", "stat", "statistical", "dev", "1", "t"}
            for n, one in enumerate(measured):
                follows = one is before or (
                    len(measured) == 1 and not any(map(_is_error, columns[columns.index(one) :]))
                )
                if _quantity(one) is _quantity(column) or (is_bare and follows):
                    beside.setdefault(n, column)
    return beside


def read_data(path: Path, against: Sequence[str], scenario: dict[str, Any]) -> Data:
    """`scenario` is resolved, and serves to find the keys that headings name."""
    names = ", ".join(one.name for one in QUANTITIES)
    table = read_table(path, lambda column: _quantity(column) is not None, f"one of: {names}")
    columns = [column for column in table.columns if any(column.cells)]
    measured = [column for column in columns if _quantity(column) and not _is_error(column)]
    kinds = [_quantity(column) for column in measured]
    if not measured or any(kinds.count(kind) > 1 for kind in kinds) or sum(bool(k and k.is_share) for k in kinds) > 1:
        raise Refused(f"{path}: it must have one column for each measured quantity, out of: {names}")
    shots = next((column for column in columns if column.name in SHOT_NAMES), None)
    beside = _errors_beside(columns, measured)
    others = [c for c in columns if c.heading and c not in measured and c is not shots and not _is_error(c)]
    scanned = _scanned(table, others, against, scenario)

    rows = [row for row in range(len(table.lines)) if any(not math.isnan(table.read(row, c)[0]) for c in measured)]
    if len(rows) > MOST_ROWS:
        raise Refused(f"{path}: {len(rows)} rows pass the limit of {MOST_ROWS}: average the shots of each setting")
    curves = [_curve_of(table, column, beside.get(n), shots, rows) for n, column in enumerate(measured)]
    scans = [_scan_of(table, key, column, rows) for key, column in scanned.items()]
    used = [*measured, *beside.values(), *scanned.values(), *[shots] * any(c.shots is not None for c in curves)]
    warnings = table.warnings
    if unused := [f'"{column.heading}"' for column in columns if column not in used]:
        warnings.append(f"These columns are not used: {', '.join(unused)}.")
    if blank := [str(line) for row, line in enumerate(table.lines) if row not in rows]:
        warnings.append(f"These lines have no measurement, and are left out: {', '.join(blank)}.")
    return Data(scans, curves, warnings)
