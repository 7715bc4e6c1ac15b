"""Walk over the surface of exact solutions to a datasheet's three points."""

import ipywidgets as widgets
import numpy as np

from pvnb.device import Datasheet, DiodeModel, load_datasheet
from pvnb.device._catalog import DATASHEETS
from pvnb.display._style import REPRODUCED, styled, subplots
from pvnb.display._words import in_words, quantity
from pvnb.display.panels._canvas import Canvas, move
from pvnb.display.panels._panel import Panel
from pvnb.display.panels._sliders import look, set_range, slider
from pvnb.display.plots._curves import draw_device, fix_limits, points_of
from pvnb.display.plots._solutions import draw_peak_excess
from pvnb.errors import InputError
from pvnb.files import as_datasheet
from pvnb.papers import ThreePointObjective

_NO_SHUNT = "No physical Rsh exists here: it would be negative. Lower n or Rs."


def surface_panel(*datasheets: Datasheet) -> "SurfacePanel":
    """Sliders for n and Rs (the papers' a and Rs), with the Rsh (their Rp) that passes through the three points.

    The papers' modules are on offer after the given ones. `panel.model` is the model on display.
    """
    sheets = [*map(as_datasheet, datasheets), *map(load_datasheet, DATASHEETS)]
    return SurfacePanel(list(dict.fromkeys(sheets)))


class SurfacePanel(Panel):
    def __init__(self, sheets: list[Datasheet]) -> None:
        super().__init__()
        self.controls = {
            "ideality": slider(in_words("ideality"), 0, 1, 0),
            "resistance_series": slider(in_words("resistance_series"), 0, 1, 0, unit="Ω"),
            "module": widgets.Dropdown(options=[(sheet.name, sheet) for sheet in sheets], **look("Module")),
        }
        ideality, series, module = self.controls.values()
        self._start([ideality, series], [module])

    @property
    def model(self) -> DiodeModel:
        point = self._point()
        if np.isnan(point[2]):
            raise InputError(_NO_SHUNT)
        return self._objective.model(point)

    def _point(self) -> tuple[float, float, float]:
        ideality, series = self.controls["ideality"].value, self.controls["resistance_series"].value
        return ideality, series, self._objective.exact_shunt(ideality, series)

    def _choose(self, sheet: Datasheet) -> None:
        self._objective = ThreePointObjective(sheet)
        volts_per_cell = sheet.v_oc / sheet.cells_in_series
        usual = 1 if 0.4 < volts_per_cell < 0.8 else volts_per_cell / 0.62  # n grows with the voltage of a cell
        bounds = [(0.5 * usual, 2 * usual), (0, (sheet.v_oc - sheet.v_mp) / sheet.i_mp)]
        with self._holding():
            for control, (low, high) in zip(self.controls.values(), bounds):
                set_range(control, low, high, low + 0.3 * (high - low))
        self._prepare_picture(sheet, bounds)

    @styled
    def _prepare_picture(self, sheet: Datasheet, bounds: list[tuple[float, float]]) -> None:
        figure, (current, power, surface) = subplots(3, height=3, width=10)
        self._voltage = draw_device(current, power, sheet)
        fix_limits(current, power, *points_of(sheet), headroom=0.3)
        draw_peak_excess(surface, self._objective, bounds)
        surface.set(xlim=bounds[0], ylim=bounds[1])
        self._lines = [
            current.plot([], [], color=REPRODUCED, label="model")[0],
            power.plot([], [], color=REPRODUCED)[0],
            power.plot([], [], "v", color=REPRODUCED, markersize=7, label="true peak")[0],
            surface.plot([], [], "o", color=REPRODUCED, markersize=7, clip_on=False, in_layout=False)[0],
        ]
        self._notice = current.text(0.5, 0.5, "", ha="center", transform=current.transAxes)
        current.legend(loc="lower left")
        power.legend(loc="upper left")
        self._canvas = Canvas(figure, [*self._lines, self._notice])

    def _draw(self, changed: str | None) -> None:
        sheet = self.controls["module"].value
        if changed in (None, "module"):
            self._choose(sheet)
        ideality, series, shunt = self._point()
        self._lines[3].set_data([ideality], [series])
        self._notice.set_text("no physical Rsh" if np.isnan(shunt) else "")
        rated = sheet.v_mp * sheet.i_mp
        numbers = {"Datasheet's peak": f"{rated:.5g} W at {sheet.v_mp:.4g} V"}
        if np.isnan(shunt):
            for line in self._lines[:3]:
                line.set_data([], [])
            self._say(_NO_SHUNT)
        else:
            model = self.model
            current, peak = model.current(self._voltage), model.key_points()
            move(self._lines[0], self._voltage, current)
            move(self._lines[1], self._voltage, self._voltage * current)
            move(self._lines[2], [peak.v_mp], [peak.p_mp])
            numbers |= {
                "True peak": f"{peak.p_mp:.5g} W at {peak.v_mp:.4g} V",
                "Too high by": f"{100 * max(peak.p_mp / rated - 1, 0):.2f} %",
                "Rsh": quantity(shunt, "Ω"),
                "I₀": quantity(model.saturation_current[0], "A"),
                "Iph": quantity(model.photocurrent, "A", 5),
            }
        self._picture.value = self._canvas.frame()
        self._report(numbers)
