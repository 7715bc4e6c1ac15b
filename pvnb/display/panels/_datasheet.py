"""A form for a datasheet, with sliders for light, heat and the place in its family."""

import ipywidgets as widgets
import numpy as np

from pvnb.device import Datasheet
from pvnb.device._datasheet import COEFFICIENTS, IRRADIANCE_STC, REQUIRED, TEMP_STC
from pvnb.display._style import REPRODUCED, styled, subplots
from pvnb.display.panels._canvas import Canvas, move
from pvnb.display.panels._panel import Panel, look, set_range, slider
from pvnb.display.plots._curves import key_point_texts
from pvnb.display.plots._family import draw_band
from pvnb.errors import InputError, option
from pvnb.files import as_datasheet
from pvnb.fitting import DatasheetFit, fit_datasheet

_LABELS = [
    "Voc (V)",
    "Isc (A)",
    "Vmp (V)",
    "Imp (A)",
    "Cells in series",
    "α of Isc (A/K)",
    "β of Voc (V/K)",
    "γ of Pmp (%/K)",
]
_MOST_LIGHT, _COLDEST, _HOTTEST = 1200.0, -20.0, 85.0


def datasheet_panel(sheet: Datasheet) -> "DatasheetPanel":
    """A form for a datasheet's values, with sliders for irradiance, temperature and the place in its family.

    `panel.fit` is the fit on display, and `panel.model` its model at the sliders' conditions.
    """
    return DatasheetPanel(as_datasheet(sheet))


class DatasheetPanel(Panel):
    fit: DatasheetFit
    _form_is_bad = False

    def __init__(self, sheet: Datasheet) -> None:
        super().__init__()
        for name, label in zip((*REQUIRED, *COEFFICIENTS), _LABELS):
            text = "" if getattr(sheet, name) is None else f"{getattr(sheet, name):.15g}"
            hint = "optional; a unit may follow, as in %/K" if name in COEFFICIENTS else ""
            self.controls[name] = widgets.Text(text, placeholder=hint, continuous_update=False, **look(label))
        self.controls |= {
            "irradiance": slider("Irradiance (W/m²)", 0, _MOST_LIGHT, IRRADIANCE_STC, step=5),
            "temp_cell": slider("Cell temperature (°C)", _COLDEST, _HOTTEST, TEMP_STC, step=0.5),
            "ideality": slider("Place in the family: n", 0, 1, 0),
        }
        controls = list(self.controls.values())
        self._start(controls[:8], controls[8:])

    def _read_form(self) -> DatasheetFit:
        texts = {name: self.controls[name].value.strip() for name in (*REQUIRED, *COEFFICIENTS)}
        if empty := [name for name in REQUIRED if not texts[name]]:
            raise InputError(f"Fill in {', '.join(map(option, empty))}.")
        return fit_datasheet(Datasheet(**{name: text for name, text in texts.items() if text}))

    @styled
    def _prepare(self, fit: DatasheetFit) -> None:
        family, sheet = fit.family(members=2).ideality, fit.datasheet
        with self._holding():
            set_range(self.controls["ideality"], family[0], family[1], fit.model.ideality[0])
        figure, (current, power) = subplots(2, height=3)
        draw_band(current, power, fit)
        self._voltage = np.linspace(0, 1.25 * sheet.v_oc, 250)
        current.set(xlim=self._voltage[[0, -1]], ylim=(0, 1.35 * sheet.i_sc))
        power.set(xlim=self._voltage[[0, -1]], ylim=(0, 1.55 * sheet.v_mp * sheet.i_mp))
        self._lines = [
            current.plot([], [], color=REPRODUCED, label="at the sliders")[0],
            power.plot([], [], color=REPRODUCED)[0],
        ]
        current.legend(loc="lower left")
        self._canvas = Canvas(figure, self._lines)

    def _draw(self, changed: str | None) -> None:
        if changed not in ("irradiance", "temp_cell", "ideality") or self._form_is_bad:
            self._form_is_bad = True
            self.fit = self._read_form()
            self._form_is_bad = False
            self._prepare(self.fit)
        elif changed == "ideality":
            self.fit = fit_datasheet(self.fit.datasheet, ideality=self.controls["ideality"].value)
        self.model = self.fit.at(self.controls["irradiance"].value, self.controls["temp_cell"].value)
        current = self.model.current(self._voltage)
        move(self._lines[0], self._voltage, current)
        move(self._lines[1], self._voltage, self._voltage * current)
        self._picture.value = self._canvas.frame()
        own = {"Rs": f"{self.model.resistance_series:.4g} Ω", "Rsh": f"{self.model.resistance_shunt:.4g} Ω"}
        own |= {"Model's β": f"{self.fit.beta_voc:.4g} V/K", "Model's γ": f"{self.fit.gamma_pmp:.3g} %/K"}
        self._report(key_point_texts(self.model.key_points()) | own)
        self._say(*self.fit.warnings)
