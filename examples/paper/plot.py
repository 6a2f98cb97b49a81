#!/usr/bin/env python3
"""Draws the paper's figures from the CSV files that the programs in this folder write."""

import argparse
import csv
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Rows = list[dict[str, str]]

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#666666"


def read(path: Path) -> Rows:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def where(rows: Rows, **wanted: str) -> Rows:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def column(rows: Rows, name: str, factor: float = 1) -> list[float]:
    return [factor * float(row[name]) for row in rows]


def label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(title, loc="left", fontsize="medium")
    axes.set_xlabel(x)
    axes.set_ylabel(y)
    axes.spines[["top", "right"]].set_visible(False)


def figure1(rows: Rows) -> Figure:
    """The dressed potentials."""
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    titles = {
        "a": "(a) No lattice",
        "b": r"(b) In the lattice, $\phi = 0$",
        "c": r"(c) In the lattice, $\phi = \pi/4$",
    }
    for index, (panel, title) in enumerate(titles.items(), start=1):
        axes = figure.add_subplot(1, 3, index)
        points = where(rows, panel=panel)
        z = column(points, "z_nm")
        axes.plot(z, column(points, "m_minus_hbar_gamma"), color=BLUE, label="$m = -1/2$")
        axes.plot(z, column(points, "m_plus_hbar_gamma"), "--", color=ORANGE, label="$m = +1/2$")
        label(axes, title, "z (nm)", r"Energy ($\hbar\Gamma$)")
    figure.axes[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def figure2(rows: Rows) -> Figure:
    """Friction and energy loss."""
    figure = Figure(figsize=(10, 7.4), layout="constrained")
    circular, linear = r"$\sigma^+\sigma^-$", r"lin$\perp$lin"
    curves = [  # light, phase / pi, path, colour, style, name
        ("sigma+sigma-", "0", "energy", BLUE, ".-", circular + r", $\phi = 0$"),
        ("sigma+sigma-", "0.25", "energy", BLUE, "--", circular + r", $\phi = \pi/4$"),
        ("lin-perp-lin", "0", "energy", ORANGE, ".-", linear + r", $\phi = 0$"),
        ("lin-perp-lin", "0.25", "energy", GREEN, ".-", linear + r", $\phi = \pi/4$"),
        ("sigma+sigma-", "0", "velocity", BLUE, "x", circular + ", constant velocity"),
        ("lin-perp-lin", "0", "velocity", ORANGE, "x", linear + ", constant velocity"),
    ]
    # The depths are the ones that the paper marks.
    panels = [("none", "ab", "No lattice", 0.14, "light's"), ("lattice", "cd", "In the lattice", 1.4, "lattice's")]
    for index, (trap, letters, title, depth, owner) in enumerate(panels):
        force = figure.add_subplot(2, 2, 2 * index + 1)
        loss = figure.add_subplot(2, 2, 2 * index + 2)
        for light, phase, path, colour, style, name in curves:
            points = where(rows, trap=trap, light=light, phase_over_pi=phase, path=path, converged="1")
            for axes, x, y, factor in [
                (force, "velocity_gamma_over_k", "force_hbar_k_gamma", 1),
                (loss, "energy_hbar_gamma", "energy_loss_hbar_gamma2", 1e3),
            ]:
                axes.plot(column(points, x), column(points, y, factor), style, color=colour, ms=4, lw=1.2, label=name)
        label(force, f"({letters[0]}) {title}", r"Velocity at the bottom ($\Gamma/k$)", r"Force ($\hbar k\Gamma$)")
        label(loss, f"({letters[1]}) {title}", r"Energy ($\hbar\Gamma$)", r"Energy loss ($10^{-3}\,\hbar\Gamma^2$)")
        loss.axvline(depth, color=GREY, ls="--", lw=1)
        loss.text(depth, 0.97, f" {owner} depth", color=GREY, va="top", transform=loss.get_xaxis_transform())
        force.set_xlim(left=0)
        force.set_ylim(top=0)
        loss.set_xlim(left=0)
        loss.set_ylim(bottom=0)
    figure.axes[0].legend(loc="lower right", frameon=False, fontsize="small")
    return figure


FIGURES: dict[str, Callable[[Rows], Figure]] = {"figure1": figure1, "figure2": figure2}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with the CSV files")
    parser.add_argument("pictures", type=Path, help="the folder for the PNG files")
    arguments = parser.parse_args()
    present = [name for name in FIGURES if (arguments.data / f"{name}.csv").is_file()]
    if not present:
        parser.error(f"{arguments.data} has none of " + ", ".join(f"{name}.csv" for name in FIGURES))
    arguments.pictures.mkdir(parents=True, exist_ok=True)
    for name in present:
        picture = arguments.pictures / f"{name}.png"
        FIGURES[name](read(arguments.data / f"{name}.csv")).savefig(picture, dpi=90)
        print(f"Wrote {picture}")


if __name__ == "__main__":
    main()
