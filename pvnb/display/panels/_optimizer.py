"""Change an optimiser's settings, and compare its convergence with that of the starting ones."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from pvnb.display.panels._canvas import Canvas
from pvnb.display.panels._panel import Panel
from pvnb.display.panels._sliders import look, slider
from pvnb.display.plots._runs import plot_convergence
from pvnb.optimizers import Runs, minimize
from pvnb.optimizers._minimize import default_settings
from pvnb.optimizers._search import Objective

# Label and range. Whole ends make a whole-number slider.
_SETTINGS: dict[str, tuple[str, float, float]] = {
    "population": ("Population", 10, 200),
    "mutation": ("Step F", 0.0, 2.0),
    "crossover": ("Crossover rate CR", 0.0, 1.0),
    "awareness_probability": ("Awareness probability", 0.0, 1.0),
    "flight_length": ("Flight length", 0.0, 5.0),
    "stall": ("Stall limit (iterations)", 1, 1000),
    "memory": ("Memory", 1, 50),
    "best_share": ("Elite share p", 0.0, 1.0),
    "step": ("First step", 0.01, 1.0),
    "shrink": ("Shrink factor", 0.01, 0.99),
    "mutation_rate": ("Mutation rate", 0.0, 1.0),
    "inertia_start": ("Inertia at the start", 0.0, 2.0),
    "inertia_end": ("Inertia at the end", 0.0, 2.0),
    "cognitive": ("Pull to its own best", 0.0, 4.0),
    "social": ("Pull to the swarm's best", 0.0, 4.0),
    "onlookers": ("Onlookers", 1, 200),
    "pathfinders": ("Pathfinders", 4, 9),
}


def optimizer_panel(
    function: Objective,
    bounds: ArrayLike,
    method: str,
    *,
    label: str = "paper's settings",
    evaluations: int = 5000,
    runs: int = 9,
    seed: int = 0,
    **settings: Any,
) -> "OptimizerPanel":
    """Sliders for a method's settings. Releasing one reruns `minimize`, beside the runs at the given `settings`.

    `label` names those in the figure. `panel.settings` and `panel.runs` are the ones on display.
    """
    search = partial(minimize, function, bounds, method, evaluations=evaluations, runs=runs, seed=seed, **settings)
    return OptimizerPanel(search, label, search(), default_settings(method) | settings)


class OptimizerPanel(Panel):
    def __init__(self, search: partial[Runs], label: str, reference: Runs, settings: Mapping[str, Any]) -> None:
        super().__init__()
        self._search, self._label, self._reference = search, label, reference
        self.runs = reference
        self._initial = {name: value for name, value in settings.items() if name in _SETTINGS and value is not None}
        for name, value in self._initial.items():
            title, low, high = _SETTINGS[name]
            ends = min(low, value), max(high, value)
            if isinstance(low, int):
                self.controls[name] = widgets.IntSlider(value, *ends, continuous_update=False, **look(title))
            else:
                self.controls[name] = slider(title, *ends, value, step=0.01, continuous_update=False)
        self._start(list(self.controls.values()))

    @property
    def settings(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items() if name in self._initial}

    def _is_slow(self, changed: str | None) -> bool:
        return True

    def _draw(self, changed: str | None) -> None:
        self.runs = self._reference if self.settings == self._initial else self._search(**self.settings)
        both = {"your settings": self.runs, self._label: self._reference}
        figure = plot_convergence(both)
        figure.set_size_inches(7, 3)
        self._picture.value = Canvas(figure).frame()
        medians = {f"Median, {label}": f"{np.median(runs.fun):.4g}" for label, runs in both.items()}
        self._report(medians | {"Runs": f"{len(self.runs.fun)}", "Evaluations": f"{self.runs.evaluations.max():,}"})
