"""A datasheet's family of models, and a form with sliders for light, heat and the place in that family."""

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pvnb.device import Datasheet
from pvnb.device._datasheet import COEFFICIENTS, IRRADIANCE_STC, REQUIRED, TEMP_STC
from pvnb.device._equation import thermal_voltage
from pvnb.device._model import circuit_of, parameter_names
from pvnb.display._canvas import Canvas, move
from pvnb.display._curves import draw_device, key_point_texts
from pvnb.display._panel import Panel, look, set_range, slider
from pvnb.display._style import DATA, REPRODUCED, axis_label, styled, subplots
from pvnb.errors import InputError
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


def _draw_band(current: Axes, power: Axes, fit: DatasheetFit) -> None:
    sheet = fit.datasheet
    voltage = draw_device(current, power, sheet)
    members = fit.family()[parameter_names(1)].to_numpy().T
    currents = circuit_of(members, thermal_voltage(sheet.cells_in_series, TEMP_STC)).current(voltage[:, None])
    low, high = currents.min(axis=1), currents.max(axis=1)
    current.fill_between(voltage, low, high, color="#BBBBBB", linewidth=0, label="all physical models")
    power.fill_between(voltage, voltage * low, voltage * high, color="#BBBBBB", linewidth=0)


@styled
def plot_family(fit: DatasheetFit) -> Figure:
    """The band of curves that meet a datasheet's four values, and each parameter along that family."""
    figure, (current, power, *panels) = subplots(3, 2, height=5.2, width=9.4)
    _draw_band(current, power, fit)
    voltage, family, chosen = np.linspace(0, fit.datasheet.v_oc, 200), fit.family(members=200), fit.model.parameters
    current.plot(voltage, fit.model.current(voltage), color=REPRODUCED, label="chosen")
    power.plot(voltage, voltage * fit.model.current(voltage), color=REPRODUCED)
    current.legend(loc="lower left")
    for axes, name in zip(panels, ("beta_voc", "saturation_current", "resistance_series", "resistance_shunt")):
        axes.plot(family.ideality, family[name], color="#888888")
        axes.plot(chosen["ideality"], chosen.get(name, fit.beta_voc), "o", color=REPRODUCED)
        axes.set(xlabel="Ideality n", ylabel="dVoc/dT (V/K)" if name == "beta_voc" else axis_label(name))
        axes.set_yscale("log" if name in ("saturation_current", "resistance_shunt") else "linear")
    if fit.datasheet.beta_voc is not None:
        panels[0].axhline(fit.datasheet.beta_voc, color=DATA, linestyle=":", label="datasheet")
        panels[0].legend()
    return figure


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
            raise InputError(f"Fill in {', '.join(empty)}.")
        return fit_datasheet(Datasheet(**{name: text for name, text in texts.items() if text}))

    @styled
    def _prepare(self, fit: DatasheetFit) -> None:
        family, sheet = fit.family(members=2).ideality, fit.datasheet
        with self._holding():
            set_range(self.controls["ideality"], family[0], family[1], fit.model.ideality[0])
        figure, (current, power) = subplots(2, height=3)
        _draw_band(current, power, fit)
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
