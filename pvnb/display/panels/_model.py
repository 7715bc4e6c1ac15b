"""A slider for each parameter of a model."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets
import numpy as np

from pvnb.device import Curve, Datasheet, DiodeModel
from pvnb.device._misfit import score
from pvnb.device._model import base_name, model_of, parameter_names
from pvnb.display._style import REPRODUCED, styled, subplots
from pvnb.display._words import in_words, per_area, unit_of
from pvnb.display.panels._canvas import Canvas, move
from pvnb.display.panels._panel import Panel
from pvnb.display.panels._sliders import set_value, slider
from pvnb.display.plots._curves import draw_device, fix_limits, key_point_texts, points_of
from pvnb.errors import InputError
from pvnb.fitting import fit_curve, fit_datasheet

_OBJECTIVES = {"current": "RMSE, solved current", "residual": "RMSE, residual", "absolute": "Summed |residual|"}
_MOST_POINTS_DRAWN = 400


def model_panel(
    device: Curve | Datasheet | DiodeModel, models: DiodeModel | Mapping[str, DiodeModel] | None = None
) -> "ModelPanel":
    """Sliders for a model against a curve, a datasheet, or another model's curve.

    Each of `models` gets a button, and the first is shown; by default that is the device's own fit.
    `panel.model` is the model on display.
    """
    if isinstance(device, DiodeModel):
        models = models or device
        voltage = np.linspace(0, device.voltage(0.0 if device.photocurrent else -1.0), 41)
        device = Curve(voltage, device.current(voltage), name="start")
    if not isinstance(device, Curve | Datasheet):
        raise InputError(f"device must be a Curve, a Datasheet or a DiodeModel, not {device!r:.60}.")
    models = models or {"best fit": (fit_curve(device) if isinstance(device, Curve) else fit_datasheet(device)).model}
    return ModelPanel(device, models if isinstance(models, Mapping) else {"start": models})


class ModelPanel(Panel):
    def __init__(self, device: Curve | Datasheet, models: Mapping[str, DiodeModel]) -> None:
        super().__init__()
        self._points, self._unit = points_of(device), getattr(device, "current_unit", "A")
        self._drawn = slice(None, None, 1 + len(self._points[0]) // _MOST_POINTS_DRAWN)
        first = next(iter(models.values()))
        most_diodes = max(2, *(len(model.ideality) for model in models.values()))
        # Kept apart from the sliders, which can hold neither a zero on a logarithmic scale nor infinity.
        self._values = {"saturation_current_2": first.saturation_current[0], "ideality_2": 2 * first.ideality[0]}
        for model in reversed(list(models.values())):
            self._values |= model.parameters
        for name in parameter_names(most_diodes):
            given = [model.parameters.get(name, self._values[name]) for model in models.values()]
            self.controls[name] = self._slider(name, given)
        sliders = list(self.controls.values())
        self.controls["diodes"] = widgets.ToggleButtons(
            options=[("1 diode", 1), ("2 diodes", 2), ("3 diodes", 3)][:most_diodes], style={"button_width": "80px"}
        )
        for label, model in models.items():
            button = self.controls[f"go to {label}"] = widgets.Button(description=label, layout={"width": "auto"})
            button.on_click(lambda _, model=model: self._jump(model))
        self._first = first
        self._prepare_picture(device)
        with self._holding():
            self._jump(first)
        self._start([sliders[0], *sliders[-2:]], sliders[1:-2], list(self.controls.values())[len(sliders) :])

    @property
    def model(self) -> DiodeModel:
        return model_of([self._values[name] for name in parameter_names(self.controls["diodes"].value)], *self._cells)

    def _slider(self, name: str, given: list[float]) -> Any:
        """A slider that spans what suits the device, and all `given` values."""
        volts, amperes = (np.abs(values).max() or 1.0 for values in self._points)
        usable = [value for value in given if 0 < value < np.inf]
        kind = base_name(name)
        if kind == "saturation_current":
            usable = usable or [1e-9 * amperes]
            low, high = max(min(usable) / 1e3, 1e-300), max(usable) * 1e3
        elif kind == "resistance_shunt":
            low, high = min([volts / amperes, *usable]), max([1e5 * volts / amperes, *usable])
        elif kind == "resistance_series":
            low, high = 0, max(0.25 * volts / amperes, 2 * max(given))
        else:
            low, high = 0.6 * min(given), 1.4 * max(given) or amperes
        logarithmic = kind in ("saturation_current", "resistance_shunt")
        value = min(max(given[0], low), high)
        return slider(in_words(name), low, high, value, log=logarithmic, unit=unit_of(name, self._unit))

    def _shown_value(self, name: str) -> float:
        return self._values[name]

    def _restore(self) -> None:
        self._jump(self._first)

    def _jump(self, model: DiodeModel) -> None:
        self._values |= model.parameters
        self._cells = model.cells_in_series, model.temp_cell
        with self._holding():
            self.controls["diodes"].value = len(model.ideality)
            for name, value in self._values.items():
                set_value(self.controls[name], value)
        self._redraw()

    @styled
    def _prepare_picture(self, device: Curve | Datasheet) -> None:
        figure, (current, power, errors) = subplots(3, height=2.9)
        self._voltage = draw_device(current, power, device)
        fix_limits(current, power, *self._points)
        self._largest_error = 2 * (np.abs(self._points[1]).max() or 1.0)
        errors.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(self._largest_error) - 3.5))
        errors.set(xlim=current.get_xlim(), ylim=(-1.5 * self._largest_error, 1.5 * self._largest_error))
        errors.set(xlabel="Voltage (V)", ylabel=f"Model − data ({per_area('A', self._unit)})")
        self._lines = [
            current.plot([], [], color=REPRODUCED, label="model")[0],
            power.plot([], [], color=REPRODUCED)[0],
            errors.plot([], [], "o", color=REPRODUCED, markersize=3)[0],
        ]
        current.legend(loc="lower left")
        self._canvas = Canvas(figure, self._lines)

    def _draw(self, changed: str | None) -> None:
        if changed in self._values:
            self._values[changed] = self.controls[changed].value
        model = self.model
        for name in self._values:
            self.controls[name].disabled = name not in model.parameters
        current = model.current(self._voltage)
        at, measured = (values[self._drawn] for values in self._points)
        errors = np.clip(model.current(at) - measured, -self._largest_error, self._largest_error)
        move(self._lines[0], self._voltage, current)
        move(self._lines[1], self._voltage, self._voltage * current)
        move(self._lines[2], at, errors)
        self._picture.value = self._canvas.frame()
        scores = {label: score(model._circuit, *self._points, name) for name, label in _OBJECTIVES.items()}
        texts = {
            label: f"{value:.4e} {per_area('A', self._unit)}" if np.isfinite(value) else "too large to compute"
            for label, value in scores.items()
        }
        self._report(key_point_texts(model.key_points(), self._unit) | texts)
