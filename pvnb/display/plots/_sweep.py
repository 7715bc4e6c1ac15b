"""A sweep's results against its parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pvnb.display._style import REPRODUCED, plain, styled, subplots

_MOST_PARAMETERS, _MOST_RESULTS, _MOST_LABELS = 4, 8, 12


@styled
def plot_sweep(summary: pd.DataFrame, swept: Sequence[str], results: Sequence[str]) -> Figure:
    """A dot for each run. Without a numeric result, the time taken is shown."""
    numbers = {name: pd.to_numeric(summary[name], errors="coerce").astype(float) for name in [*results, "seconds"]}
    shown = [name for name in results if np.isfinite(numbers[name]).any()][:_MOST_RESULTS] or ["seconds"]
    swept = swept[:_MOST_PARAMETERS]
    figure, panels = subplots(len(swept), len(shown), height=0.5 + 2 * len(shown), width=min(9.5, 3 + 3 * len(swept)))
    for place, axes in enumerate(panels):
        result, parameter = shown[place // len(swept)], swept[place % len(swept)]
        axes.plot(_positions(axes, summary[parameter]), numbers[result], "o", color=REPRODUCED, alpha=0.6)
        axes.set(xlabel=plain(parameter), ylabel=plain(result), yscale=_scale(numbers[result]))
    return figure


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
    texts = [plain(label if len(label) <= 18 else f"…{label[-17:]}") for label in labels[::every]]
    axes.set_xticks(range(0, len(labels), every), texts, rotation=30, ha="right")
    axes.set_xlim(-0.5, len(labels) - 0.5)
    return pd.Series(codes)
