"""Choose a curve from a file on disk or an uploaded one, and see how it was read."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from pvnb._checks import unknown
from pvnb.device import Curve, load_curve
from pvnb.display.panels._canvas import Canvas
from pvnb.display.panels._panel import Panel, look
from pvnb.display.plots._fits import plot_fit
from pvnb.errors import CodedWarning, InputError, gravest_first, option
from pvnb.files._curves import Reading, curves_in
from pvnb.files._text import read_bytes
from pvnb.fitting import fit_curve

_FIELDS = {
    "cells_in_series": ("Cells in series", "1"),
    "temp_cell": ("Cell temperature (°C)", "25 for a file"),
    "voltage": ("Voltage column", "found by itself"),
    "current": ("Current column", "found by itself"),
    "voltage_unit": ("Voltage unit", "as in the file"),
    "current_unit": ("Current unit", "as in the file"),
    "area_cm2": ("Area (cm²)", "only for a current density"),
}


def curve_panel(path: str | os.PathLike[str] = "", *, curve: str | None = None, **options: Any) -> "CurvePanel":
    """An upload button, and a form for the options of `read_curves`. `panel.curve` is the curve on display.

    `curve` names one of several in the file. Until there is a file, the RTC France cell stands in.
    """
    for name in options:
        if name not in _FIELDS:
            raise unknown("option", name, _FIELDS)
    file = (read_bytes(Path(path)), Path(path).name) if path else None
    return CurvePanel(file, curve, dataclasses.asdict(Reading(**options)))


class CurvePanel(Panel):
    def __init__(self, file: tuple[bytes, str] | None, wanted: str | None, options: dict[str, Any]) -> None:
        super().__init__()
        self._file, self._wanted = file, wanted
        self._curves: dict[str, Curve] = {}
        self.controls["upload"] = widgets.FileUpload(description="Upload a file", layout={"width": "auto"})
        for name, (label, hint) in _FIELDS.items():
            text = "" if options[name] is None else str(options[name])
            self.controls[name] = widgets.Text(text, placeholder=hint, continuous_update=False, **look(label))
        self.controls["curve"] = widgets.Dropdown(**look("Curve"))
        upload, *form = self.controls.values()
        self._start([upload], form)

    @property
    def curve(self) -> Curve:
        if not self._curves:
            raise InputError("The panel has no curve: its message says why. Mend that, and run this cell again.")
        return self._curves[self.controls["curve"].value]

    def _reading(self) -> Reading:
        options: dict[str, Any] = {name: self.controls[name].value.strip() or None for name in _FIELDS}
        for name in ("cells_in_series", "temp_cell", "area_cm2"):
            try:
                options[name] = options[name] and float(options[name].replace(",", "."))
            except ValueError:
                raise InputError(f"{option(name)} must be a number, not {options[name]!r}.") from None
        return Reading(**options)

    def _read(self) -> None:
        self._curves, reading = {}, self._reading()
        if self._file:
            curves, self._doubts = curves_in(*self._file, reading)
        else:
            stated = {
                name: value
                for name in ("cells_in_series", "temp_cell")
                if (value := getattr(reading, name)) is not None
            }
            curves, self._doubts = (
                [load_curve("rtc_france")._with(source="the built-in example, until you give a file", **stated)],
                [],
            )
        names, menu = [curve.name for curve in curves], self.controls["curve"]
        wanted, self._wanted = self._wanted, None
        if wanted is not None and wanted not in names:
            raise unknown("curve", wanted, names[:50])
        chosen = wanted or (menu.value if menu.value in names else names[0])
        with self._holding():
            menu.options = names
            menu.value = chosen
        self._curves = dict(zip(names, curves))

    def _draw(self, changed: str | None) -> None:
        if changed == "upload" and (uploads := self.controls["upload"].value):
            self._file = bytes(uploads[0]["content"]), uploads[0]["name"]
        if changed != "curve":
            self._read()
        curve = self.curve
        fit = fit_curve(curve)
        self._picture.value = Canvas(plot_fit(fit.curve, {"one diode": fit.model})).frame()
        self._report(
            {"Curves in the file": str(len(self._curves)), "Points": str(len(curve.voltage)), "Read as": curve.source}
        )
        self._say(*gravest_first([*self._doubts, *fit.warnings]))

    @property
    def warnings(self) -> list[CodedWarning]:
        """What the reader had to assume or leave out."""
        return list(self._doubts)
