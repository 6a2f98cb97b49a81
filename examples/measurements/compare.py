#!/usr/bin/env python3
"""Draws the predicted temperatures and lifetimes against the measured ones.

With --program it first runs what the table lacks. So the same command goes on after an interruption.
"""

import argparse
import csv
import json
import math
import subprocess
from pathlib import Path

from experiments import AS_ASSUMED, EXPERIMENTS, Experiment
from matplotlib.axes import Axes
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
FLAGS = ("motion", "settled", "converged", "lifetime_is_lower_bound")
FIGURES = ("temperature_uK", "log10_lifetime_s", "scattering_rate_per_s")
COLUMNS = ["experiment", "change", *FLAGS, *(key + end for key in FIGURES for end in ("", "_error", "_low", "_high"))]
Row = dict[str, str]


def run(program: str, experiment: Experiment, change: str, limits: list[str]) -> Row:
    scenario = ROOT / "examples" / "scenarios" / f"{experiment.scenario}.toml"
    settings = [*experiment.settings, *experiment.changes.get(change, []), *limits]
    command = [program, "run", str(scenario), "--json", *(word for one in settings for word in ("--set", one))]
    found = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    row = {"experiment": experiment.name, "change": change} | {key: str(found.get(key)).lower() for key in FLAGS}
    for key in FIGURES:
        if found.get(key) and found[key]["value"] is not None:
            row |= {key: f"{found[key]['value']:.4g}", f"{key}_error": f"{found[key]['error']:.2g}"}
            row |= {
                f"{key}_{end}": f"{found[key][end]:.3g}" for end in ("low", "high") if found[key].get(end) is not None
            }
    return row


def read(table: Path) -> list[Row]:
    return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines())) if table.exists() else []


def complete(table: Path, program: str, limits: list[str], only: str) -> None:
    if not table.exists():
        table.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    done = {(row["experiment"], row["change"]) for row in read(table)}
    for experiment in EXPERIMENTS:
        for change in (AS_ASSUMED, *experiment.changes):
            if (experiment.name, change) not in done and only in f"{experiment.name}: {change}":
                row = run(program, experiment, change, limits)
                with table.open("a", newline="", encoding="utf-8") as file:
                    csv.DictWriter(file, COLUMNS, lineterminator="\n").writerow(row)


def draw_panel(axes: Axes, rows: list[Row], key: str, good: float) -> None:
    """Both axes are logarithms. `good` is the half-width of the band around the diagonal."""
    colours = list(dict.fromkeys(one.scenario for one in EXPERIMENTS))
    for experiment in EXPERIMENTS:
        measured = experiment.temperature_uK if key == "temperature_uK" else experiment.lifetime_s
        own = [row for row in rows if row["experiment"] == experiment.name and row[key]]
        if key != "temperature_uK":  # a bound from a short run is no prediction
            own = [row for row in own if row["lifetime_is_lower_bound"] != "true"]
        if measured is None or not own:
            continue
        values = [float(row[key]) if key == "temperature_uK" else 10 ** float(row[key]) for row in own]
        colour = f"C{colours.index(experiment.scenario)}"
        axes.plot([measured] * len(values), values, "_-", color=colour, linewidth=0.8, alpha=0.7)
        for row, value in zip(own, values, strict=True):
            if row["change"] == AS_ASSUMED:
                marker = experiment.bound if experiment.bound and key != "temperature_uK" else "o"
                axes.plot(measured, value, marker, color=colour, label=experiment.name.split(",")[0])
    axes.set(xscale="log", yscale="log")
    ends = axes.get_xlim()
    axes.fill_between(ends, [x / good for x in ends], [x * good for x in ends], color="0.92", zorder=0)
    axes.plot(ends, ends, color="0.5", linewidth=0.8, zorder=1)
    axes.set_xlim(ends)
    axes.spines[["top", "right"]].set_visible(False)


def draw(rows: list[Row], picture: Path) -> None:
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_panel(left, rows, "temperature_uK", math.sqrt(2))
    draw_panel(right, rows, "log10_lifetime_s", 10)
    left.set(xlabel="Measured temperature (µK)", ylabel="Predicted (µK)", title="The band is a factor of 1.4")
    right.set(xlabel="Measured lifetime (s)", ylabel="Predicted (s)", title="The band is a factor of 10")
    named = {line.get_label(): line for axes in (left, right) for line in axes.lines if line.get_marker() == "o"}
    figure.legend(
        list(named.values()), [str(name) for name in named], loc="outside lower center", ncols=4, frameon=False
    )
    figure.savefig(picture, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, help="the picture to write")
    parser.add_argument("--table", type=Path, default=ROOT / "docs" / "data" / "measurements.csv")
    parser.add_argument("--program", help="the molasses program")
    parser.add_argument("--time-limit", default="20 min", help="of each run")
    parser.add_argument("--work-limit", help="of each run, as the scenario's key")
    parser.add_argument("--only", default="", help="runs only those with this in 'experiment: change'")
    arguments = parser.parse_args()
    if arguments.program:
        limits = [f"method.time_limit={arguments.time_limit}"]
        limits += [f"method.work_limit={arguments.work_limit}"] if arguments.work_limit else []
        complete(arguments.table, arguments.program, limits, arguments.only)
    draw(read(arguments.table), arguments.picture)


if __name__ == "__main__":
    main()
