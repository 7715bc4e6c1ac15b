"""The figures of an optimiser benchmark."""

import re
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pvnb._checks import unknown
from pvnb.display._style import DATA, REPRODUCED, plain, styled


@styled
def plot_success(benchmark: Any) -> Figure:
    """For each problem of a `Benchmark`, the share of each optimiser's runs that reach the best known value."""
    names = list(
        benchmark.success.groupby(["optimizer", "problem"]).reached.max().unstack().sum(axis=1).sort_values().index
    )
    figure = Figure(figsize=(1.2 + 1.75 * len(benchmark.runs), 1.3 + 0.24 * len(names)))
    panels = figure.subplots(1, len(benchmark.runs), sharey=True, squeeze=False)[0]
    for axes, (problem, table) in zip(panels, benchmark.success.groupby("problem", sort=False)):
        shares = table.groupby("optimizer").reached.max()[names]
        axes.barh([plain(name) for name in names], 100 * shares, color=REPRODUCED)
        halfway = table[table.reached >= 0.5].groupby("optimizer").evaluations.min()
        for row, name in enumerate(names):
            if name in halfway:
                axes.text(3, row, f"{float(f'{halfway[name]:.2g}'):,.0f}", va="center", color="white", fontsize=8)
            elif not shares[name]:
                axes.text(3, row, "none", va="center", color="#777777", fontsize=8)
        axes.set(title=plain(_title(problem)), xlim=(0, 100), xticks=[0, 50, 100])
        axes.grid(False, axis="y")
    label = "Runs that reach the goal (%). The number in a bar is the evaluations after which half the runs had."
    figure.supxlabel(label if len(panels) > 3 else label.replace(". ", ".\n"), fontsize="medium")
    return figure


def _title(problem: str) -> str:
    return re.sub(r"_(one|two)_(diodes?)$", r"\n\1 \2", problem).replace("rtc_france", "RTC France")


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
