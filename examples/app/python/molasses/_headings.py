"""What a table's headings stand for. A heading counts as a whole, and is never guessed from one of its words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ._measured import QUANTITIES, Quantity
from ._scenario import Refused
from ._table import Column, Table, column_of

ERRORS = {"err", "error", "errors", "sigma", "σ", "stderr", "se", "sem", "uncertainty", "±", "+-", "+/-"}
SPREADS = {"std", "sd", "stdev", "stddev", "deviation", "spread"}  # of single shots, as pandas has them
RELATIVE = {"relative", "rel", "fractional"}
MEANS = {"mean", "average", "avg", "measured", "atom"}
FILLERS = {"of", "in", "on", "the", "standard", "dev", "bar", "stat", "statistical", "1"} | MEANS
SHOTS = {"shots", "atoms", "trials", "repetitions", "n"}
NAMES = ", ".join(one.name for one in QUANTITIES)


@dataclass
class Measurement:
    quantity: Quantity
    values: Column
    errors: Column | None = None
    shots: Column | None = None

    @property
    def has_spread(self) -> bool:
        return self.errors is not None and not ERRORS & words_of(self.errors.name)

    @property
    def is_relative(self) -> bool:
        return self.errors is not None and bool(RELATIVE & words_of(self.errors.name))


def words_of(name: str) -> set[str]:
    return set(re.findall(r"\+/?-|±|[^\W_]+", name))


def is_error(column: Column) -> bool:
    return bool((ERRORS | SPREADS) & words_of(column.name))


def quantity_of(column: Column) -> Quantity | None:
    words = words_of(column.name) - MEANS
    words = {"temperature"} if words == {"t"} and column.unit.endswith("K") else words
    return next((one for one in QUANTITIES if words & set(one.words) and words <= {*one.words, *one.qualifiers}), None)


def listed(columns: Sequence[Column]) -> str:
    return ", ".join(f'"{column.heading}"' for column in columns if column.heading) or "none"


def is_called(column: Column, heading: str) -> bool:
    return bool(column.heading) and column_of(column.heading).name == column_of(heading.strip()).name


def give_unit(table: Table, column: Column, unit: str) -> None:
    """From an option, for a heading that has none."""
    if unit and column.unit and unit.replace("μ", "u") != column.unit.replace("μ", "u"):
        raise Refused(f'{table.origin}: {column.heading}: its unit is "{column.unit}", and the option says "{unit}"')
    column.unit = column.unit or unit


def column_called(table: Table, heading: str) -> Column:
    exact = [column for column in table.columns if column.heading.lower() == heading.strip().lower()]
    found = exact or [column for column in table.columns if is_called(column, heading)]
    if len(found) != 1:
        cause = f"{len(found) or 'no'} columns are headed so. There are: {listed(table.columns)}"
        raise Refused(f'{table.origin}: "{heading.strip()}": {cause}')
    give_unit(table, found[0], column_of(heading.strip()).unit)
    return found[0]


def rename(table: Table, options: Sequence[str]) -> list[Column]:
    """Each option is "HEADING=MEANING", and an empty meaning leaves the column out. It returns those columns."""
    renamed = []
    for text in options:
        heading, equals, meaning = text.rpartition("=")
        role = column_of(meaning.strip())
        if not equals or (role.name and not (quantity_of(role) or is_error(role) or role.name in SHOTS)):
            raise Refused(f'{text}: write "HEADING=MEANING", with error, spread, shots or one of: {NAMES}', "column")
        renamed.append(column := column_called(table, heading))
        column.name = role.name
        give_unit(table, column, role.unit)
    return renamed


def _only(table: Table, columns: Sequence[Column], what: str) -> Column | None:
    if len(columns) > 1:
        hint = f'Leave one out, as in --column "{columns[-1].heading}="'
        raise Refused(f"{table.origin}: these columns may all be {what}: {listed(columns)}. {hint}")
    return columns[0] if columns else None


def _subject(errors: Column) -> set[str]:
    return words_of(errors.name) - ERRORS - SPREADS - RELATIVE - FILLERS


def _owner(column: Column, columns: Sequence[Column], measured: Sequence[Measurement]) -> Measurement | None:
    """Of a column of errors: the quantity that it names, or else the one that it follows."""
    rest = _subject(column)
    named = [
        one
        for one in measured
        if rest <= words_of(column_of(one.values.heading).name) | {*one.quantity.words, *one.quantity.qualifiers}
    ]
    if rest and len(named) == 1 and not rest <= set(named[0].quantity.qualifiers):
        return named[0]
    before = [one for one in columns[: columns.index(column)] if not is_error(one) and one.name not in SHOTS]
    return next((one for one in named if (one.values is before[-1] if before else len(measured) == 1)), None)


def _shots_of(table: Table, columns: Sequence[Column], values: Column) -> Column | None:
    """Beside a "mean", pandas calls them "count" or "size"."""
    own = words_of(column_of(values.heading).name)
    forms = [own - {"mean"} | {word} for word in ("count", "size") if "mean" in own]
    counted = [column for column in columns if words_of(column.name) in forms][:1]
    return _only(table, counted or [column for column in columns if column.name in SHOTS], "the shots")


def measurements_in(table: Table, columns: Sequence[Column], renamed: Sequence[Column]) -> list[Measurement]:
    """If an option has named a measured column, those that none named are left out."""
    among = renamed if any(map(quantity_of, renamed)) else columns
    measured = [Measurement(kind, column) for column in among if (kind := quantity_of(column))]
    if not measured:
        hint = f'Say which is measured, as in --column "HEADING=survival". There are: {listed(columns)}'
        raise Refused(f"{table.origin}: no column has values and a heading that is one of: {NAMES}. {hint}")
    for one in measured:
        _only(table, [m.values for m in measured if m.quantity.figures == one.quantity.figures], "the measurement")
        own = [column for column in columns if is_error(column) and _owner(column, columns, measured) is one]
        proper = [column for column in own if ERRORS & words_of(column.name)]
        chosen = [column for column in own if column in renamed] or proper or own
        one.errors = _only(table, chosen, f"the errors of the {one.quantity.name}")
        for column in filter(is_error, columns if one.errors is None else []):
            if not _subject(column) and not _owner(column, columns, measured):
                hint = f'--column "{column.heading}={one.quantity.name} error", or --column "{column.heading}="'
                raise Refused(f"{table.origin}: {column.heading}: it follows no measured column. Give {hint}")
        if one.quantity.is_share or one.has_spread:
            one.shots = _shots_of(table, columns, one.values)
        if one.errors and one.has_spread and not one.shots:
            raise Refused(
                f"{table.origin}: {one.errors.heading}: this is the spread of the shots, and not the error of their "
                f'mean. Add a column "shots", or if it is that error, say so: --column "{one.errors.heading}=error"'
            )
    return measured
