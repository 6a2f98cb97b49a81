"""What the engine found, as objects with NumPy arrays."""

import copy
import html
import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Self

RECORDS = (
    "format",
    "version",
    "command",
    "seed",
    "warnings",
    "warning_codes",
    "parameters",
    "scenario",
    "bounds",
    "point",
    "checksum",
)
SITE_COLUMNS = ("frame", "i", "j", "column", "row", "filled", "filled_at_end", "fate", "photoelectrons")


class _Pair(NamedTuple):
    value: Any
    error: Any


class Estimate(_Pair):
    """A pair of a value and its standard error: two floats, or two arrays. NaN stands for what a run could not give.

    `low` and `high` hold the truth nine times in ten, from sampling and model together. They are NaN for a figure that
    has no such range, and `high` is infinite for a range with no upper end.
    """

    low: Any
    high: Any

    def __new__(cls, value: Any, error: Any, low: Any = math.nan, high: Any = math.nan) -> "Self":
        pair = super().__new__(cls, value, error)
        pair.low, pair.high = low, high
        return pair

    @property
    def parts(self) -> tuple[Any, Any, Any, Any]:
        return self.value, self.error, self.low, self.high

    def to_dict(self) -> dict[str, Any]:
        """As the program's JSON has it."""
        ends = {"low": self.low, "high": self.high if math.isfinite(self.high) else None}
        return self._asdict() | (ends if math.isfinite(self.low) else {})

    def range_text(self) -> str:
        if not math.isfinite(self.low):
            return ""
        return f", range {self.low:.3g} " + (f"to {self.high:.3g}" if math.isfinite(self.high) else "or more")

    def __str__(self) -> str:
        if np.ndim(self.value) > 0 or not math.isfinite(self.value):
            return f"{self.value} +- {self.error}"
        if not 0 < self.error < math.inf:
            return f"{self.value:.5g}" + ("" if self.error == 0 else f" +- {self.error}")
        power = math.floor(math.log10(max(abs(self.value), self.error)))
        power = 0 if -3 <= power < 5 else power
        value, error = self.value / 10**power, self.error / 10**power
        places = max(1 - math.floor(math.log10(error)), 0)
        both = f"{value:.{places}f} +- {error:.{places}f}"
        return f"({both})e{power}" if power else both


def figure_of(member: Any) -> Any:
    """A member of the JSON result as a number, an array or an `Estimate`."""
    if isinstance(member, dict):
        high = member.get("high", math.nan)
        ends = member.get("low", math.nan), math.inf if high is None else high
        return Estimate(figure_of(member["value"]), figure_of(member["error"]), *ends)
    if not isinstance(member, list):
        return math.nan if member is None else member
    items = [figure_of(item) for item in member]
    if items and isinstance(items[0], Estimate):
        return Estimate(*np.array([item.parts for item in items], dtype=float).T)
    return np.array(items)


def cells_of(members: dict[str, Any]) -> dict[str, Any]:
    """The figures as one row of a table. Those for x, y and z get a column each, and longer lists are left out."""
    cells: dict[str, Any] = {}
    bounds = members.get("bounds", {})
    for key, member in members.items():
        by_axis = isinstance(member, list) and len(member) == 3 and not key.startswith(("curve_", "site_", "counts_"))
        if key in RECORDS or (isinstance(member, list) and not by_axis):
            continue
        for name, item in zip([f"{key}_{axis}" for axis in "xyz"], member) if by_axis else [(key, member)]:
            figure = figure_of(item)
            if not isinstance(item, dict):
                cells[name] = figure
                continue
            cells |= {name: figure.value, f"{name}_error": math.nan if key in bounds else figure.error}
            cells |= {f"{name}_low": figure.low, f"{name}_high": figure.high} if "low" in item else {}
    return cells | {
        "bounds": " ".join(f"{key}:{kind}" for key, kind in bounds.items()),
        "warnings": " ".join(members.get("warnings", [])),
        "warning_codes": " ".join(one["code"] for one in members.get("warning_codes", [])),
    }


def html_of(text: str) -> str:
    """A printed table, in which two or more spaces part the columns, for a notebook."""
    rows = []
    for line in text.splitlines():
        cells = re.split(r"(?<=\S) {2,}", line)
        style = "text-align: left" + ("; color: #b35900" if line.startswith("warning") else "")
        span = ' colspan="9"' if len(cells) == 1 else ""
        rows.append("".join(f'<td style="{style}"{span}>{html.escape(cell)}</td>' for cell in cells))
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(len(row[n]) for row in rows) for n in range(len(rows[0]))]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows]


class Result:
    """The answer of `check`, `run` or `force`.

    Each member of the program's JSON is an attribute. One that this scenario does not have raises AttributeError.
    """

    temperature_uK: Estimate
    energy_uK: Estimate
    scattering_rate_per_s: Estimate
    log10_lifetime_s: Estimate
    lifetime_is_lower_bound: bool
    survival: Estimate
    loss: Estimate
    photons: Estimate
    exposure_ms: Estimate
    imaging_error_rate: Estimate
    force: float
    converged: bool
    missing: str
    bounds: dict[str, str]
    warnings: list[str]
    warning_codes: list[dict[str, Any]]
    scenario: dict[str, Any]

    def __init__(self, members: dict[str, Any], table: str) -> None:
        self._members = members
        self._table = table

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._members:
            raise AttributeError(f"this result has no {name}. It has: {', '.join(self._members)}")
        return copy.deepcopy(self._members[name]) if name in RECORDS else figure_of(self._members[name])

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self._members]

    def __repr__(self) -> str:
        return self._table.rstrip()

    def _repr_html_(self) -> str:
        return html_of(self._table)

    def to_dict(self) -> dict[str, Any]:
        """What the program writes with --json. Saved with `json.dump`, it is a file that the program can repeat."""
        return copy.deepcopy(self._members)

    def to_pandas(self) -> "pandas.DataFrame":
        """One row of figures, each with its `_error`, `_low` and `_high`. A sequence's curves are the arrays `curve_time_s` and so on."""
        import pandas

        return pandas.DataFrame([cells_of(self._members)])


class Frames(Result):
    """A run, and its camera frames. `pixels` has the shape (frames, rows, columns)."""

    def __init__(self, members: dict[str, Any], table: str, pixels: bytes, sites: Sequence[tuple[Any, ...]]) -> None:
        super().__init__(members, table)
        shape = [members.get(key, 0) for key in ("frames", "frame_height", "frame_width")]
        self.pixels: NDArray[np.uint16] = np.frombuffer(pixels, dtype=np.uint16).reshape(shape).copy()
        self._sites = sites

    @property
    def truth(self) -> "pandas.DataFrame":
        """A row for each site in each frame: its place, whether it was filled, and its atom's fate."""
        import pandas

        return pandas.DataFrame(self._sites, columns=SITE_COLUMNS)


class Sweep:
    """A grid of runs. Each figure is an attribute, with arrays in the grid's `shape`, and NaN where a point has none.

    `axes` has the values of each key, in its entry of `units`.
    """

    def __init__(self, axes: list[dict[str, Any]], points: list[dict[str, Any]], summary: str) -> None:
        self.axes: dict[str, NDArray[Any]] = {axis["key"]: _array_of(axis["values"]) for axis in axes}
        self.units: dict[str, str] = {axis["key"]: axis["unit"] for axis in axes}
        self.shape: tuple[int, ...] = tuple(len(axis["values"]) for axis in axes)
        self._points = points
        self._summary = summary

    def _names(self) -> list[str]:
        return list(dict.fromkeys(key for point in self._points for key in point if key not in RECORDS))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._names():
            raise AttributeError(f"this sweep has no {name}. It has: {', '.join(self._names())}")
        figures = [figure_of(point[name]) if name in point else None for point in self._points]
        model = next(figure for figure in figures if figure is not None)
        figures = [figure.parts if isinstance(figure, Estimate) else figure for figure in figures]
        shape = np.shape(model.parts if isinstance(model, Estimate) else model)
        missing = "" if isinstance(model, str) else np.full(shape, math.nan)
        stacked = np.array([missing if figure is None else figure for figure in figures])
        parts = np.moveaxis(stacked, 1, 0) if isinstance(model, Estimate) else [stacked]
        shaped = [part.reshape(self.shape + part.shape[1:]) for part in parts]
        return Estimate(*shaped) if isinstance(model, Estimate) else shaped[0]

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self._names()]

    def __repr__(self) -> str:
        return f"{len(self._points)} points over {', '.join(self.axes)}\n{self._summary}".rstrip()

    def _repr_html_(self) -> str:
        table = self.to_pandas()
        main = ("temperature_uK", "scattering_rate_per_s", "log10_lifetime_s", "survival", "imaging_error_rate")
        shown = [*self.axes, *(key + end for key in main for end in ("", "_error") if key + end in table)]
        return html_of(repr(self)) + str(table[shown].to_html(max_rows=30, index=False, float_format="{:.4g}".format))

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each point, with the last axis changing fastest."""
        import pandas

        places = [{key: self.axes[key][n] for key, n in zip(self.axes, place)} for place in np.ndindex(self.shape)]
        return pandas.DataFrame([place | cells_of(point) for place, point in zip(places, self._points)])


def _array_of(values: list[Any]) -> NDArray[Any]:
    same_kind = len({isinstance(value, str) for value in values}) == 1
    return np.array(values, dtype=None if same_kind else object)
