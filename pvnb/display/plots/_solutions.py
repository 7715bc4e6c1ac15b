"""Solutions of the three-point objective, on the surface where it is exactly zero."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pvnb._arrays import Array
from pvnb.display._style import DATA, axis_label, dots, line, plain, series_styles, styled, subplots, symbol
from pvnb.errors import InputError
from pvnb.fitting import fit_datasheet
from pvnb.papers import ThreePointObjective

Bounds = Sequence[Sequence[float]]


def exact_surface(objective: ThreePointObjective, bounds: Bounds, steps: int) -> tuple[Array, Array, Array]:
    """Grids of n, Rs and the Rsh that zeroes the objective (NaN where there is none)."""
    ideality, series = np.meshgrid(np.linspace(*bounds[0], steps), np.linspace(*bounds[1], steps))  # type: ignore[call-overload]
    return ideality, series, objective.exact_shunt(ideality, series)


def draw_peak_excess(axes: Axes, objective: ThreePointObjective, bounds: Bounds) -> None:
    """Map (n, Rs), shaded by how far the exact solution there overstates the peak power."""
    ideality, series, shunt = exact_surface(objective, bounds, 110)
    exists = np.isfinite(shunt)
    axes.set(xlabel="Ideality n", ylabel=axis_label("resistance_series"))
    axes.grid(False)
    if not exists.any():
        axes.text(0.5, 0.5, "no exact solution in this range", ha="center", transform=axes.transAxes)
        return
    excess = np.full(shunt.shape, np.nan)
    excess[exists] = objective.solutions(np.stack([ideality, series, shunt], axis=-1)[exists]).peak_excess
    shading = axes.contourf(
        ideality, series, excess, levels=8, cmap="Greys", vmin=-0.3 * np.nanmax(excess), vmax=1.7 * np.nanmax(excess)
    )
    axes.figure.colorbar(shading, ax=axes, label="Excess of peak power (%)")


def _recommended(objective: ThreePointObjective) -> tuple[float, ...]:
    """(n, Rs) of `fit_datasheet`, if the datasheet has a physical model."""
    try:
        model = fit_datasheet(objective.datasheet).model
    except InputError:
        return ()
    return model.ideality[0], model.resistance_series


@styled
def plot_solutions(objective: ThreePointObjective, bounds: Bounds, points: Mapping[str, ArrayLike]) -> Figure:
    """Labelled one-diode solutions (n, 3) on the exact surface, in perspective and from above, with our own fit."""
    figure = Figure(figsize=(9.4, 4.2))
    grid = figure.add_gridspec(1, 2, width_ratios=[1.15, 1], wspace=0.12)
    space: Any = figure.add_subplot(grid[0], projection="3d", computed_zorder=False)
    above = figure.add_subplot(grid[1])
    ideality, series, shunt = exact_surface(objective, bounds, 200)
    if np.isfinite(shunt).any():
        levels = np.linspace(bounds[2][0], bounds[2][1], 16)
        space.contour(ideality, series, shunt, levels=levels, colors="#999999", linewidths=0.6)
    ours = _recommended(objective)
    reach = [(min(low, 0.9 * value), max(high, 1.1 * value)) for (low, high), value in zip(bounds, ours)]
    draw_peak_excess(above, objective, reach or bounds)
    for label, style in series_styles(points).items():
        x = np.atleast_2d(np.asarray(points[label], dtype=float)).T
        space.plot(*x, **dots(style), markersize=3.5)
        above.plot(x[0], x[1], label=plain(label), **dots(style), clip_on=False)
    space.set(xlabel="Ideality n", ylabel=axis_label("resistance_series"), zlabel=axis_label("resistance_shunt"))
    space.set(xlim=bounds[0], ylim=bounds[1], zlim=bounds[2])
    space.zaxis.set_rotate_label(False)
    space.zaxis.label.set_rotation(90)
    space.locator_params(nbins=4)
    space.view_init(22, -125)
    space.set_box_aspect(None, zoom=0.92)
    if ours:
        above.plot(*ours, "*", color=DATA, markersize=11, label="fit_datasheet")
    figure.legend(loc="outside upper center", ncols=7)
    return figure


@styled
def plot_parallel(names: Sequence[str], bounds: Bounds, points: Mapping[str, ArrayLike]) -> Figure:
    """Parallel coordinates: a line for each solution, each parameter as a share of its search range."""
    figure, (axes,) = subplots(width=7.5)
    low, high = np.array(bounds, dtype=float).T
    for label, style in series_styles(points).items():
        lines = axes.plot(((np.asarray(points[label]) - low) / (high - low)).T, linewidth=0.7, **line(style))
        lines[0].set_label(plain(label))
    axes.set_xticks(range(len(names)), [symbol(name) for name in names])
    axes.set(xlabel="Parameter", ylabel="Share of the search range", ylim=(-0.02, 1.02))
    figure.legend(loc="outside upper right", ncols=2)
    return figure
