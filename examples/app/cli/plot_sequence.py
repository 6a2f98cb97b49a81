"""Draws a sequence's result, as `molasses run --json` writes it. `molasses plot` carries this script and runs it."""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any

from picture_file import ForeignFile, save

Result = dict[str, Any]


def numbers(estimates: list[Any], part: str) -> list[float]:
    return [math.nan if (number := one[part]) is None else number for one in estimates]


def draw_curve(panel: Any, times: list[float], estimates: list[Any], label: str = "") -> None:
    values, errors = numbers(estimates, "value"), numbers(estimates, "error")
    (line,) = panel.plot(times, values, label=label)
    low, high = ([value + sign * error for value, error in zip(values, errors)] for sign in (-1, 1))
    panel.fill_between(times, low, high, color=line.get_color(), alpha=0.25, linewidth=0)


def draw_timing(panel: Any, times: list[float], found: Result) -> None:
    panel.step(times, found["curve_depth_uK"], where="pre")
    panel.set_ylabel("mean depth (µK)", color="C0")
    panel.set_ylim(bottom=0)
    if max(found["curve_saturation"]) > 0:
        light = panel.twinx()
        light.fill_between(times, found["curve_saturation"], step="pre", color="C1", alpha=0.3, linewidth=0)
        light.set_ylabel("light at the site (I / Isat)", color="C1")
        light.set_ylim(bottom=0)


def draw_loss(panel: Any, times: list[float], found: Result) -> None:
    left = [one | {"value": 1 - one["value"]} for one in found["curve_survival"]]
    draw_curve(panel, times, left, "past the lip")
    loss = found["loss"]
    if found["settled"] and found["loss_is_upper_bound"]:
        panel.plot(times[-1], loss["value"], "v", fillstyle="none", label="an upper bound")
    elif found["settled"]:
        panel.errorbar(times[-1], loss["value"], loss["error"], fmt="o", label="or unbound at the end")
        if loss.get("high") is not None:
            panel.vlines(times[-1], loss["low"], loss["high"], "C1", alpha=0.25, linewidth=6, label="its range")
    panel.set_ylabel("share that has left")
    panel.legend(fontsize="small", frameon=False)


def draw_photons(panel: Any, found: Result) -> None:
    counts = found["photon_numbers"]
    width = max(1, math.ceil(max(counts) / 60))
    edges = [n * width - 0.5 for n in range(int(max(counts) / width) + 3)]
    shares = [found["photon_shares_stayed"], found["photon_shares_left"]]
    panel.hist([counts, counts], edges, weights=shares, stacked=True, label=["stayed", "left"])
    panel.set(xlabel="photons scattered", ylabel="share of the atoms")
    panel.legend(fontsize="small", frameon=False)


def draw_counts(panel: Any, found: Result) -> None:
    edges = [found["counts_start"] + n * found["counts_bin"] for n in range(len(found["counts_empty"]) + 1)]
    for site in ("empty", "filled"):
        panel.stairs(found[f"counts_{site}"], edges, label=site)
    panel.axvline(found["threshold_counts"], color="gray", linestyle=":", label="threshold")
    panel.set(xlabel="photoelectrons", ylabel="probability", yscale="log", ylim=(1e-7, 1))
    panel.legend(fontsize="small", frameon=False)


def draw(found: Result, picture: Path) -> None:
    from matplotlib.figure import Figure

    scale, unit = (1e6, "µs") if found["duration_s"] < 2e-3 else (1e3, "ms")
    times = [scale * time for time in found["curve_time_s"]]
    is_lit = max(found["photon_numbers"], default=0) > 0
    count = 3 + (2 if is_lit else 0) + (1 if "counts_empty" in found else 0)
    figure = Figure(figsize=(12, 3.1 * math.ceil(count / 3) + 0.3), layout="constrained")
    panels = [figure.add_subplot(math.ceil(count / 3), 3, n + 1) for n in range(count)]
    draw_timing(panels[0], times, found)
    for axis in found["scenario"]["method"]["axes"]:
        draw_curve(panels[1], times, found[f"curve_energy_{axis}_uK"], axis)
    panels[1].set_ylabel("energy (µK)")
    panels[1].legend(fontsize="small", frameon=False)
    draw_loss(panels[2], times, found)
    if is_lit:
        draw_curve(panels[3], times, found["curve_photons"])
        panels[3].set_ylabel("photons")
        draw_photons(panels[4], found)
    if "counts_empty" in found:
        draw_counts(panels[-1], found)
    stages = found["curve_stage"]
    changes = [times[n] for n in range(len(times) - 1) if stages[n] != stages[n + 1]]
    for panel in panels[: 4 if is_lit else 3]:
        panel.set_xlabel(f"time ({unit})")
        for time in changes if len(changes) <= 20 else []:
            panel.axvline(time, color="0.85", linewidth=0.8, zorder=0)
    title = "".join(c if c.isprintable() else " " for c in str(found["scenario"].get("title", "")))
    figure.suptitle(title.replace("$", r"\$") + ("" if found["converged"] else " (not converged)"))
    save(figure, picture, 100)


def main() -> int:
    parser = argparse.ArgumentParser(prog="molasses plot", description=__doc__)
    parser.add_argument("result", type=Path)
    parser.add_argument("--out", default="")
    given = parser.parse_args()
    picture = Path(given.out or given.result.with_suffix(".png"))
    try:
        draw(json.loads(given.result.read_bytes()), picture)
    except ForeignFile as fault:
        print(f"molasses: {fault}", file=sys.stderr)
        return 2
    except (ValueError, LookupError, TypeError) as fault:
        print(f"molasses: this is not a sequence's whole result, or not a picture's name: {fault!r}", file=sys.stderr)
        return 2
    except ImportError as fault:
        print(
            f"molasses: {fault}: install matplotlib, or name a Python that has it in MOLASSES_PYTHON", file=sys.stderr
        )
        return 1
    except OSError as fault:
        print(f"molasses: {fault!r}", file=sys.stderr)
        return 1
    print(picture)
    return 0


if __name__ == "__main__":
    sys.exit(main())
