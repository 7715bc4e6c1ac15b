"""How optimisers' runs progress and where they end."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pvnb._arrays import Array
from pvnb.display._style import dots, line, plain, series_styles, styled, subplots
from pvnb.optimizers import Runs

ZERO = 1e-32  # where an objective of exactly 0 is drawn on a logarithmic axis


def quartiles(history: pd.DataFrame) -> Array:
    """The lower quartile, median and upper quartile over runs, fit for a logarithmic axis."""
    return np.maximum(np.quantile(history, [0.25, 0.5, 0.75], axis=1, method="nearest"), ZERO)


def draw_convergence(axes: Axes, runs: Mapping[str, Runs]) -> None:
    for label, style in series_styles(runs).items():
        history = runs[label].history
        low, median, high = quartiles(history)
        axes.plot(history.index, median, label=plain(label), **line(style))
        axes.fill_between(history.index, low, high, color=style["color"], alpha=0.15, linewidth=0)
    axes.set(xscale="log", yscale="log", xlabel="Evaluations")


@styled
def plot_convergence(runs: Mapping[str, Runs], *, label: str = "Objective") -> Figure:
    """The median best value against evaluations, with the middle half of the runs shaded."""
    figure, (axes,) = subplots(width=7)
    draw_convergence(axes, runs)
    axes.set_ylabel(_with_zero_note(label, any((result.fun == 0).any() for result in runs.values())))
    axes.legend()
    return figure


@styled
def plot_final_values(
    values: Mapping[str, ArrayLike], *, published: Mapping[str, ArrayLike] | None = None, label: str = "Objective"
) -> Figure:
    """A dot for each run's final value, a row for each label, and the published values of the same label below."""
    figure, (axes,) = subplots(height=1.3 + 0.5 * len(values), width=8)
    styles = series_styles(["reproduced", "published"])
    groups = {"reproduced": (values, -0.15), "published": (published or {}, 0.2)}
    zeros = False
    for kind, (samples, offset) in groups.items():
        for number, (name, sample) in enumerate(samples.items()):
            finals = np.atleast_1d(sample)
            zeros |= bool((finals == 0).any())
            row = list(values).index(name) + offset + np.linspace(-0.1, 0.1, len(finals))
            look: dict[str, Any] = dots(styles[kind]) | {"alpha": 0.5 if kind == "reproduced" else 1}
            axes.plot(np.maximum(finals, ZERO), row, label=None if number else kind, **look)
    axes.set_yticks(range(len(values)), [plain(name) for name in values])
    axes.set(xscale="log", xlabel=_with_zero_note(label, zeros), ylim=(len(values) - 0.4, -0.6))
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def _with_zero_note(label: str, has_zeros: bool) -> str:
    return plain(label) + (f"; 0 is drawn at {ZERO:g}" if has_zeros else "")
