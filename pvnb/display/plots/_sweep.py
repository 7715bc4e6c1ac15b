"""A sweep's results against its parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pvnb._arrays import Array
from pvnb.display._style import COLOURS, MARKERS, REPRODUCED, plain, styled, subplots

_MOST_PARAMETERS, _MOST_RESULTS, _MOST_LABELS = 4, 8, 12


@styled
def plot_sweep(summary: pd.DataFrame, swept: Sequence[str], results: Sequence[str]) -> Figure:
    """A dot for each run, coloured by another swept parameter. Results that never change are left out."""
    numbers = {name: pd.to_numeric(summary[name], errors="coerce").astype(float) for name in [*results, "seconds"]}
    varying = [name for name in results if numbers[name][np.isfinite(numbers[name])].nunique() > 1]
    shown, swept = varying[:_MOST_RESULTS] or ["seconds"], swept[:_MOST_PARAMETERS]
    figure, panels = subplots(len(swept), len(shown), height=1 + 2 * len(shown), width=min(9.5, 3 + 3 * len(swept)))
    for place, axes in enumerate(panels):
        result, parameter = shown[place // len(swept)], swept[place % len(swept)]
        positions, other = _positions(axes, summary[parameter]), next((n for n in swept if n != parameter), None)
        _draw_runs(axes, positions.to_numpy(), numbers[result].to_numpy(), None if other is None else summary[other])
        axes.set(xlabel=plain(parameter), ylabel=plain(result), yscale=_scale(numbers[result]))
        if other and place < len(swept):
            axes.legend(title=plain(other), ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def _draw_runs(axes: Axes, x: Array, y: Array, by: pd.Series | None) -> None:
    if by is None:
        axes.plot(x, y, "o", color=REPRODUCED, alpha=0.6)
        return
    codes, labels = pd.factorize(by.map(str))
    few, every = len(labels) <= len(COLOURS), 1 + (len(labels) - 1) // len(COLOURS)
    for code, label in enumerate(labels):
        colour = COLOURS[code] if few else colormaps["viridis"](code / len(labels))
        name = None if code % every else _short(label)
        axes.plot(x[codes == code], y[codes == code], MARKERS[code * few], color=colour, alpha=0.8, label=name)


def _short(label: str) -> str:
    return plain(label if len(label) <= 18 else f"…{label[-17:]}")


def _scale(values: pd.Series) -> str:
    return "log" if 0 < 100 * values.min() <= values.max() else "linear"


def _positions(axes: Axes, values: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=pd.api.types.is_integer_dtype(values)))
        if _scale(values) == "log":
            axes.set_xscale("log")
        return values
    codes, labels = pd.factorize(values.map(str))
    every = 1 + len(labels) // _MOST_LABELS
    texts = [_short(label) for label in labels[::every]]
    axes.set_xticks(range(0, len(labels), every), texts, rotation=30, ha="right")
    axes.set_xlim(-0.5, len(labels) - 0.5)
    return pd.Series(codes)
