"""The picture of a fit."""

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ._parameter import Parameter


class _Picture(Figure):
    """A notebook shows it whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


def _label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def draw(
    axis: Parameter, rows: list[dict[str, Any]], lines: dict[str, tuple[NDArray[np.float64], ...]], title: str
) -> Figure:
    units = {row["quantity"]: row["unit"] for row in rows}
    figure = _Picture(figsize=(1.5 + 5 * len(units), 5), layout="constrained")
    panels = figure.subplots(2, len(units), sharex=True, squeeze=False, height_ratios=[3, 1])
    for (name, unit), (above, below) in zip(units.items(), panels.T):
        keys = (axis.key, "measured", "error", "model", "model_error")
        x, measured, error, model, noise = np.array([[r[key] for key in keys] for r in rows if r["quantity"] == name]).T
        above.errorbar(x, measured, error, fmt="o", color="black", markersize=4, label="measured")
        if name in lines:
            along, mean, spread = lines[name]
            above.plot(along, mean, label="model, with its noise")
            above.fill_between(along, mean - spread, mean + spread, alpha=0.25)
        else:
            above.errorbar(x, model, noise, fmt="x", label="model")
        above.set(ylabel=_label(name, unit), yscale="log" if name == "lifetime" else "linear")
        above.legend()
        below.axhspan(-2, 2, color="0.9")
        below.plot(x, (measured - model) / np.hypot(error, noise), "o", color="black", markersize=4)
        below.set(
            xlabel=_label(axis.key, axis.unit), ylabel="miss / error", xscale="log" if axis.logarithmic else "linear"
        )
    figure.suptitle(title, fontsize="medium", wrap=True)
    return figure
