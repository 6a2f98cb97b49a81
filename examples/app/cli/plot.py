"""Draws a sweep folder, finished or not. `molasses plot` carries this script and runs it."""

import argparse
import itertools
import json
import math
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from picture_file import ForeignFile, save

FORMAT = 1
MOST_CURVES = 20
PANELS = {
    "temperature_uK": "temperature (µK)",
    "energy_uK": "energy per axis (µK)",
    "scattering_rate_per_s": "scattering rate (1/s)",
    "log10_lifetime_s": "log₁₀ lifetime (s)",
    "log10_photons": "log₁₀ photons before a hop",
    "dark_share": "share of the time dark",
    "imaging_error_rate": "imaging error rate",
    "survival": "survival",
    "photons": "photons",
}
# For stored points that do not list their bounds.
FROM_LIFETIME = {"log10_lifetime_s": "lower", "log10_photons": "lower", "imaging_error_rate": "upper"}
BOUND_MARKERS = {"lower": "^", "upper": "v"}

Point = dict[str, Any]


class Refusal(Exception):
    """A fault in the folder or the options."""


def printable(value: object) -> str:
    return "".join(c if c.isprintable() else " " for c in str(value))


def literal(value: object) -> str:
    """For a label: a dollar sign in the user's text is no formula."""
    return printable(value).replace("$", r"\$")


def neighbours(values: list[float]) -> list[tuple[float, float]]:
    """`itertools.pairwise`, which Python 3.9 lacks."""
    return [(values[n - 1], values[n]) for n in range(1, len(values))]


@dataclass
class Axis:
    key: str
    unit: str
    values: list[Any]
    given: list[Any]  # as scenarios spell them

    @property
    def label(self) -> str:
        return literal(f"{self.key} ({self.unit})" if self.unit else self.key)

    @property
    def numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.values) and len(set(self.values)) == len(self.values)

    @property
    def logarithmic(self) -> bool:
        v = self.values
        if not self.numeric or len(v) < 3 or min(v) <= 0:
            return False
        return all(math.isclose(b / a, v[1] / v[0], rel_tol=1e-6) for a, b in neighbours(v))

    @property
    def order(self) -> list[int]:
        """The indices of the values, from left to right."""
        indices = range(len(self.values))
        return sorted(indices, key=lambda n: self.values[n]) if self.numeric else list(indices)

    @property
    def places(self) -> list[float]:
        return [self.values[n] if self.numeric else n for n in self.order]

    @property
    def edges(self) -> list[float]:
        """Of a map's cells, halfway between the places."""
        x = [math.log(place) for place in self.places] if self.logarithmic else self.places
        padded = [2 * x[0] - x[1], *x, 2 * x[-1] - x[-2]]
        halves = [(a + b) / 2 for a, b in neighbours(padded)]
        return [math.exp(half) for half in halves] if self.logarithmic else halves

    def name(self, n: int) -> str:
        return literal(f"{self.key} = {self.values[n]} {self.unit}").strip()

    def index_of(self, scenario: Any) -> int:
        for step in self.key.replace("[", ".").replace("]", "").split("."):
            scenario = scenario[int(step.replace("*", "0"))] if isinstance(scenario, list) else scenario[step]
        return self.given.index(scenario)

    def dress(self, panel: Any, side: str) -> None:
        from matplotlib import ticker

        ruler = getattr(panel, f"{side}axis")
        ruler.set_label_text(self.label)
        if self.logarithmic:
            panel.set(**{f"{side}scale": "log"})
            ruler.set_major_formatter(ticker.FormatStrFormatter("%g"))
            ruler.set_minor_formatter(ticker.LogFormatter(minor_thresholds=(2, 0.5)))
        elif not self.numeric:
            ruler.set_ticks(self.places, [literal(value) for value in self.values])


@dataclass
class Sweep:
    title: str
    axes: list[Axis]  # those with more than one value
    points: dict[int, Point]

    def point(self, indices: tuple[int, ...]) -> Point:
        number = 0
        for axis, n in zip(self.axes, indices):
            number = number * len(axis.values) + n
        return self.points.get(number, {})


def place_of(line: bytes, point: Point, axes: list[Axis]) -> int:
    """The point's index in the present grid, which may have grown since it was computed."""
    if f"{zlib.crc32(line.rpartition(b',')[0]):08x}" != point["checksum"]:
        raise ValueError("the line is damaged")
    number = 0
    for axis in axes:
        number = number * len(axis.values) + axis.index_of(point["scenario"])
    return number


def read_sweep(folder: Path) -> Sweep:
    try:
        manifest = json.loads((folder / "sweep.json").read_bytes())
        if manifest["format"] > FORMAT:
            raise Refusal(f"{folder}: its format {manifest['format']} needs a later version of molasses")
        axes = [Axis(axis["key"], axis["unit"], axis["values"], axis.get("given", [])) for axis in manifest["axes"]]
        title = literal(manifest["scenario"].get("title", ""))
        lines = (folder / "points.jsonl").open("rb")
    except (OSError, ValueError, KeyError, TypeError) as fault:
        raise Refusal(f"{folder}: this is not a sweep's folder ({fault})") from fault
    points: dict[int, Point] = {}
    with lines:
        for line in lines:
            try:
                point = json.loads(line)
                figures = PANELS if point.get("settled", True) else {}
                kept = {key: point[key] for key in (*figures, "converged") if key in point}
                kept["bounds"] = point.get("bounds", FROM_LIFETIME if point.get("lifetime_is_lower_bound") else {})
                kept["merit"] = (point["converged"], bool(figures), point["simulated_atom_seconds"])  # as the sweep's
                place = place_of(line, point, axes) if "checksums" in manifest else point["point"]
                points[place] = max(kept, points.get(place, kept), key=lambda one: one["merit"])
            except (ValueError, LookupError, TypeError, AttributeError):
                continue  # damaged, failed, or outside the grid
    return Sweep(title, [axis for axis in axes if len(axis.values) > 1] or axes[-1:], points)


def part(point: Point, key: str, which: str) -> float:
    found = point.get(key, {}).get(which)
    return math.nan if found is None else float(found)


def bound_of(point: Point, key: str) -> str:
    return str(point.get("bounds", {}).get(key, ""))


def mark_doubts(panel: Any, key: str, marks: list[tuple[float, float, Point]]) -> None:
    groups = {
        marker: [(x, y) for x, y, point in marks if bound_of(point, key) == kind]
        for kind, marker in BOUND_MARKERS.items()
    }
    groups["x"] = [(x, y) for x, y, point in marks if point.get("converged") is False]
    for marker, places in groups.items():
        if places:
            panel.plot(*zip(*places), marker, color="tab:red", fillstyle="none", markersize=9)


def draw_curves(panel: Any, sweep: Sweep, key: str) -> None:
    """Against the last axis, with a curve for each choice of the others."""
    *others, across = sweep.axes
    if math.prod(len(axis.values) for axis in others) > MOST_CURVES:
        raise Refusal(f"this would draw more than {MOST_CURVES} curves: plot the part you want from results.csv")
    for fixed in itertools.product(*(axis.order for axis in others)):
        points = [sweep.point((*fixed, n)) for n in across.order]
        values = [part(point, key, "value") for point in points]
        errors = [part(point, key, "error") for point in points]
        label = ", ".join(axis.name(n) for axis, n in zip(others, fixed))
        # Bounds get no line, no error bar and no range.
        known = [math.nan if bound_of(point, key) else value for value, point in zip(values, points)]
        style = "o-" if across.numeric else "o"
        line = panel.errorbar(across.places, known, errors, fmt=style, markersize=4, label=label)[0]
        lows, highs = ([part(point, key, end) + 0 * y for y, point in zip(known, points)] for end in ("low", "high"))
        tops = [y if math.isnan(high) else high for y, high in zip(known, highs)]
        panel.vlines(across.places, lows, tops, color=line.get_color(), alpha=0.25, linewidth=6)
        mark_doubts(panel, key, list(zip(across.places, values, points)))
    across.dress(panel, "x")
    panel.set_ylabel(PANELS[key])


def draw_map(panel: Any, sweep: Sweep, key: str) -> None:
    up, across = sweep.axes
    rows = [[sweep.point((j, i)) for i in across.order] for j in up.order]
    mesh = panel.pcolormesh(across.edges, up.edges, [[part(point, key, "value") for point in row] for row in rows])
    panel.figure.colorbar(mesh, ax=panel, label=PANELS[key])
    mark_doubts(panel, key, [(x, y, p) for y, row in zip(up.places, rows) for x, p in zip(across.places, row)])
    across.dress(panel, "x")
    up.dress(panel, "y")


def draw(sweep: Sweep, picture: Path, curves: bool, is_own: bool) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"text.usetex": False, "axes.formatter.use_mathtext": False, "svg.fonttype": "none"})
    points = sweep.points.values()
    keys = [key for key in PANELS if any(key in point for point in points)]
    keys = keys or (["energy_uK"] if points else [])  # none has settled, and the picture says so
    if not keys:
        raise Refusal("no point has a result yet")
    as_map = len(sweep.axes) == 2 and not curves
    columns = len(keys) if len(keys) < 4 else math.ceil(len(keys) / 2)
    rows = math.ceil(len(keys) / columns)
    figure = Figure(figsize=(4.4 * columns, 3.3 * rows + 0.6), layout="constrained")
    for n, key in enumerate(keys):
        panel = figure.add_subplot(rows, columns, n + 1)
        (draw_map if as_map else draw_curves)(panel, sweep, key)
        if n == 0 and len(sweep.axes) > 1 and not as_map:
            panel.legend(fontsize="x-small")
    figure.suptitle(sweep.title)
    notes = {
        "△ a lower bound": any(bound_of(point, key) == "lower" for point in points for key in keys),
        "▽ an upper bound": any(bound_of(point, key) == "upper" for point in points for key in keys),
        "pale bars: the range, with the model's error": not as_map and any("low" in p.get(keys[0], {}) for p in points),
        "× not converged": any(point.get("converged") is False for point in points),
    }
    figure.supxlabel("     ".join(note for note, shown in notes.items() if shown), color="tab:red", fontsize="small")
    try:
        save(figure, picture, 130, is_own)
    except ForeignFile as fault:
        raise Refusal(fault) from fault
    except ValueError as fault:
        raise Refusal(f"{picture}: {fault}") from fault


def main() -> int:
    parser = argparse.ArgumentParser(prog="molasses plot", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", default="")
    parser.add_argument("--curves", action="store_true")
    given = parser.parse_args()
    folder = given.folder.parent if given.folder.is_file() else given.folder
    picture = Path(given.out or folder / "plot.png")
    try:
        draw(read_sweep(folder), picture, given.curves, is_own=not given.out)
    except Refusal as fault:
        print(f"molasses: {printable(fault)}", file=sys.stderr)
        return 2
    except ImportError as fault:
        print(
            f"molasses: {fault}: install matplotlib, or name a Python that has it in MOLASSES_PYTHON", file=sys.stderr
        )
        return 1
    except OSError as fault:
        print(f"molasses: {printable(fault)}", file=sys.stderr)
        return 1
    print(picture)
    return 0


if __name__ == "__main__":
    sys.exit(main())
