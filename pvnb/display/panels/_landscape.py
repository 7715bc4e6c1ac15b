"""The objective's landscape over two parameters."""

import ipywidgets as widgets
import numpy as np
from matplotlib.colors import LogNorm

from pvnb._arrays import Array
from pvnb._checks import unknown
from pvnb.device import Curve, DiodeModel
from pvnb.device._equation import thermal_voltage
from pvnb.device._misfit import OBJECTIVES, score
from pvnb.device._model import base_name, circuit_of
from pvnb.display._style import PUBLISHED, styled, subplots
from pvnb.display._words import axis_label, in_words, per_area, symbol
from pvnb.display.panels._canvas import Canvas
from pvnb.display.panels._panel import Panel
from pvnb.display.panels._sliders import look
from pvnb.errors import InputError

_STEPS = 101
_MOST_POINTS = 60


def landscape_panel(
    curve: Curve, model: DiodeModel, *, across: str = "ideality", up: str = "saturation_current"
) -> "LandscapePanel":
    """An objective over any two parameters, with the others held at the model's values."""
    for name in (across, up):
        if name not in model.parameters:
            raise unknown("parameter", name, model.parameters)
    return LandscapePanel(curve, model, across, up)


class LandscapePanel(Panel):
    def __init__(self, curve: Curve, model: DiodeModel, across: str, up: str) -> None:
        super().__init__()
        self._curve, self.model = curve, model
        names = [(in_words(name), name) for name in model.parameters]
        self.controls = {
            "across": widgets.Dropdown(options=names, value=across, **look("Across")),
            "up": widgets.Dropdown(options=names, value=up, **look("Up")),
            "objective": widgets.Dropdown(options=OBJECTIVES, **look("Objective")),
        }
        self._start(list(self.controls.values()))

    def _axis(self, name: str) -> tuple[Array, str]:
        """Values around the model's, and their scale."""
        value, kind = self.model.parameters[name], base_name(name)
        ohms = np.abs(self._curve.voltage).max() / np.abs(self._curve.current).max()
        if kind in ("saturation_current", "resistance_shunt"):
            stand_in = 1e3 * ohms if value else 1e-9 * self.model.photocurrent
            return (value if 0 < value < np.inf else stand_in) * np.geomspace(1 / 30, 30, _STEPS), "log"
        if kind == "resistance_series":
            return np.linspace(0, max(2 * value, 0.02 * ohms), _STEPS), "linear"
        return value * (1 + np.linspace(-1, 1, _STEPS) * (0.25 if kind == "ideality" else 0.03)), "linear"

    def _is_slow(self, changed: str | None) -> bool:
        return True

    @styled
    def _draw(self, changed: str | None) -> None:
        across, up, objective = (self.controls[name].value for name in ("across", "up", "objective"))
        if across == up:
            raise InputError(f"Both axes show {symbol(across)}. Choose two different parameters.")
        curve, model = self._curve, self.model
        (x, x_scale), (y, y_scale) = self._axis(across), self._axis(up)
        grid = model.parameters | dict(zip((across, up), np.meshgrid(x, y)))
        circuit = circuit_of(list(grid.values()), thermal_voltage(model.cells_in_series, model.temp_cell))
        every = 1 + len(curve.voltage) // _MOST_POINTS
        values = score(circuit, curve.voltage[::every, None, None], curve.current[::every, None, None], objective)
        amperes = np.abs(curve.current).max()
        values = np.clip(np.nan_to_num(values, nan=np.inf), 1e-4 * amperes, 1e2 * amperes)

        figure, (axes,) = subplots(width=6.5, height=3.8)
        shading = axes.pcolormesh(x, y, values, norm=LogNorm(), cmap="cividis_r", shading="gouraud")
        axes.plot(model.parameters[across], model.parameters[up], "+", color=PUBLISHED, markersize=12, mew=2)
        axes.set(xscale=x_scale, yscale=y_scale, xlim=x[[0, -1]], ylim=y[[0, -1]])
        axes.set(xlabel=axis_label(across, curve.current_unit), ylabel=axis_label(up, curve.current_unit))
        axes.grid(False)
        measure = {"current": "RMSE of the solved current", "residual": "RMSE of the residual"}
        unit = per_area("A", curve.current_unit)
        figure.colorbar(shading, label=f"{measure.get(objective, 'Summed absolute residual')} ({unit})")
        self._picture.value = Canvas(figure).frame()
        here = score(model._circuit, curve.voltage[::every], curve.current[::every], objective)
        self._report({"At the cross": f"{here:.4e} {unit}", "Points used": f"{len(curve.voltage[::every])}"})
