"""The figures of an optimiser benchmark."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pvnb._checks import unknown
from pvnb.display._style import DATA, REPRODUCED, line, plain, series_styles, styled, subplots


@styled
def plot_success(benchmark: Any) -> Figure:
    """For each problem of a `Benchmark`, the share of runs that have reached the best known value."""
    rows = -(-(len(benchmark.runs) + 1) // 3)
    figure, panels = subplots(3, rows, height=2.9 * rows, width=9.4)
    styles, budget = series_styles(benchmark.success.optimizer.unique()), benchmark.success.evaluations.max()
    for axes, (problem, table) in zip(panels, benchmark.success.groupby("problem", sort=False)):
        for name, steps in table.groupby("optimizer", sort=False):
            evaluations, share = [*steps.evaluations, budget], 100 * np.append(steps.reached, steps.reached.iloc[-1])
            axes.plot(evaluations, share, drawstyle="steps-post", label=plain(name), **line(styles[name]))
        axes.set(title=plain(problem), xscale="log", xlim=(budget / 100, budget), ylim=(-3, 103))
        axes.set(xlabel="Evaluations", ylabel="Runs at the best known (%)")
    for axes in panels[len(benchmark.runs) :]:
        axes.set_axis_off()
    panels[-1].legend(handles=panels[0].lines, loc="center", ncols=2, handlelength=3)
    return figure


@styled
def plot_progress(benchmark: Any, problem: str) -> Figure:
    """A panel per optimiser: its median distance above the best known value, with the middle half of its runs."""
    if problem not in benchmark.runs:
        raise unknown("problem", problem, benchmark.runs)
    best, target = benchmark.problems.set_index("problem").loc[problem, ["best_known", "target"]]
    floor, spreads = (target - best) / 10, {}
    for name, runs in benchmark.runs[problem].items():
        quartiles = np.quantile(runs.history, [0.25, 0.5, 0.75], axis=1, method="nearest")
        spreads[name] = runs.history.index, np.maximum(quartiles - best, floor)
    rows = -(-len(spreads) // 7)
    figure = Figure(figsize=(9.4, 0.6 + 1.5 * rows))
    panels = list(figure.subplots(rows, min(7, len(spreads)), sharex=True, sharey=True, squeeze=False).flat)
    for axes, (name, (evaluations, (low, median, high))) in zip(panels, spreads.items()):
        for other, (_, middle, _) in spreads.values():
            axes.plot(other, middle, color="#D0D0D0", linewidth=0.6)
        axes.fill_between(evaluations, low, high, color=REPRODUCED, alpha=0.25, linewidth=0, zorder=3)
        axes.plot(evaluations, median, color=REPRODUCED, zorder=4)
        axes.axhline(target - best, color=DATA, linestyle=":", linewidth=0.8)
        axes.set(title=plain(name), xscale="log", yscale="log")
        axes.grid(False)
        axes.minorticks_off()
    for axes in panels[len(spreads) :]:
        axes.set_axis_off()
    figure.supxlabel("Evaluations", fontsize="medium")
    figure.supylabel("Objective − best known", fontsize="medium")
    return figure
