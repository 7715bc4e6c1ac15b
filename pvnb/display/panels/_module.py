"""Sliders for the light and the heat on one or more models of a module."""

from collections.abc import Mapping

import numpy as np

from pvnb.device import ModuleModel
from pvnb.device._datasheet import IRRADIANCE_STC, TEMP_STC
from pvnb.display._style import dots, line, plain, series_styles, styled, subplots
from pvnb.display.panels._canvas import Canvas, move
from pvnb.display.panels._panel import Panel
from pvnb.display.panels._sliders import slider
from pvnb.errors import InputError
from pvnb.fitting import DatasheetFit

Module = ModuleModel | DatasheetFit

_LIGHT, _COLDEST, _HOTTEST = np.geomspace(20, 1200, 40), -20.0, 85.0


def module_panel(modules: Module | Mapping[str, Module]) -> "ModulePanel":
    """Sliders for irradiance and temperature, with each module's curve and its efficiency in all light.

    A module is what `fit_matrix`, `fit_datasheet` or `read_pan` gives. `panel.model` is the first one's circuit.
    """
    named = modules if isinstance(modules, Mapping) else {"model": modules}
    if not named or not all(isinstance(module, Module) for module in named.values()):
        raise InputError(f"Give what fit_matrix, fit_datasheet or read_pan returns, not {modules!r:.60}.")
    return ModulePanel(named)


class ModulePanel(Panel):
    def __init__(self, modules: Mapping[str, Module]) -> None:
        super().__init__()
        self._modules = modules
        self._rated = [module.model.key_points() for module in modules.values()]
        self.controls["irradiance"] = slider("Irradiance (W/m²)", 20, 1200, IRRADIANCE_STC, step=5)
        self.controls["temp_cell"] = slider("Cell temperature (°C)", _COLDEST, _HOTTEST, TEMP_STC, step=0.5)
        self._prepare_picture()
        self._start(list(self.controls.values()))

    @styled
    def _prepare_picture(self) -> None:
        figure, (current, efficiency) = subplots(2, height=3.1)
        self._voltage = np.linspace(0, 1.25 * max(each.v_oc for each in self._rated), 200)
        current.set(xlim=self._voltage[[0, -1]], ylim=(0, 1.3 * max(each.i_sc for each in self._rated)))
        current.set(xlabel="Voltage (V)", ylabel="Current (A)")
        efficiency.set(xlim=(0, _LIGHT[-1]), ylim=(50, 130))
        efficiency.set(xlabel="Irradiance (W/m²)", ylabel="Efficiency (% of that at STC)")
        self._lines = [
            [
                current.plot([], [], **line(style))[0],
                efficiency.plot([], [], label=plain(label), **line(style))[0],
                efficiency.plot([], [], **dots(style))[0],
            ]
            for label, style in series_styles(self._modules).items()
        ]
        efficiency.legend(loc="lower right")
        self._canvas = Canvas(figure, [each for lines in self._lines for each in lines])

    def _draw(self, changed: str | None) -> None:
        light, heat = np.append(_LIGHT, self.controls["irradiance"].value), self.controls["temp_cell"].value
        models, numbers = [], {}
        for (label, module), rated, (curve, sweep, here) in zip(self._modules.items(), self._rated, self._lines):
            power = np.asarray(module.at(light, heat).key_points().p_mp)
            efficiency = 100 * power / rated.p_mp * IRRADIANCE_STC / light
            models.append(module.at(light[-1], heat))
            move(curve, self._voltage, models[-1].current(self._voltage))
            move(sweep, light[:-1], efficiency[:-1])
            move(here, light[-1:], efficiency[-1:])
            numbers[f"Pmp, {label}"] = f"{power[-1]:.4g} W"
        self.model = models[0]
        self._picture.value = self._canvas.frame()
        self._report(numbers)
