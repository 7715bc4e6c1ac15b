"""One physical model through all the values of a datasheet, or of many."""

import importlib
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pvnb._arrays import Array
from pvnb._checks import check_number, check_whole, unknown
from pvnb._html import fit_as_html
from pvnb.device import Datasheet, DiodeModel
from pvnb.device._conditions import BAND_GAP, BAND_GAP_SLOPE, at_conditions
from pvnb.device._datasheet import COEFFICIENTS, IRRADIANCE_STC, REQUIRED, TEMP_STC
from pvnb.device._model import check_temperature, model_of, parameter_names
from pvnb.errors import CodedWarning, InputError, option
from pvnb.fitting._status import Report, with_status
from pvnb.fitting.datasheet._chosen_member import METHODS, NO_MEMBER, Choice
from pvnb.fitting.datasheet._family import LEAST_SCALE, two_diode_member
from pvnb.fitting.datasheet._given import as_sheet, with_our_names

_NAMES = parameter_names(1)
_REPEATED = ["cells_in_series", *COEFFICIENTS]
_COLUMNS = [*_NAMES, *_REPEATED, "adjust", "model_beta_voc", "model_gamma_pmp"]


class DatasheetFit:
    """What `fit_datasheet` found. `beta_voc` (V/K) and `gamma_pmp` (%/K) are the model's own."""

    datasheet: Datasheet
    model: DiodeModel  # at 1000 W/m² and 25 °C
    warnings: list[CodedWarning]  # strings with a `code`, the gravest first
    beta_voc: float
    gamma_pmp: float

    def __init__(self, choice: Choice, method: str) -> None:
        self._choice, self._method = choice, method
        self.datasheet, self.warnings = choice.sheets[0], choice.warnings(0)
        self.model = model_of(choice.parameters[0], self.datasheet.cells_in_series, TEMP_STC)
        self.beta_voc, self.gamma_pmp = float(choice.beta_voc[0]), float(choice.gamma_pmp[0])

    def at(self, irradiance: float = IRRADIANCE_STC, temp_cell: float = TEMP_STC) -> DiodeModel:
        """The model at another irradiance (W/m²) and cell temperature (°C), by De Soto's relations."""
        alpha = (self.datasheet.alpha_sc or 0) * (1 - self._choice.adjust[0])
        conditions = check_number("irradiance", irradiance, 0), check_temperature(temp_cell)
        light, (saturation,), _, series, conductance = at_conditions(self.model._circuit, alpha, *conditions)
        shunt = 1 / conductance if conductance else np.inf
        return model_of(
            np.array([light, saturation, self.model.ideality[0], series, shunt]), self.model.cells_in_series, temp_cell
        )

    def to_pvlib(self) -> dict[str, float]:
        """The keywords of `pvlib.pvsystem.calcparams_desoto`; for method="cec", those of `calcparams_cec`."""
        values = self.model.to_pvlib()
        return {
            "alpha_sc": self.datasheet.alpha_sc or 0.0,
            "a_ref": values["nNsVth"],
            "I_L_ref": values["photocurrent"],
            "I_o_ref": values["saturation_current"],
            "R_sh_ref": values["resistance_shunt"],
            "R_s": values["resistance_series"],
            "EgRef": BAND_GAP,
            "dEgdT": BAND_GAP_SLOPE,
        } | ({"Adjust": 100 * float(self._choice.adjust[0])} if self._method == "cec" else {})

    def family(self, *, members: int = 50) -> pd.DataFrame:
        """Physical models that meet the four values equally well, from the least ideality to the largest."""
        count = check_whole("members", members, 2, 100_000)
        choice = Choice([self.datasheet] * count, "desoto", np.linspace(*_ideality_range(self._choice), count))
        return pd.DataFrame(choice.parameters, columns=_NAMES).assign(
            beta_voc=choice.beta_voc, gamma_pmp=choice.gamma_pmp
        )

    @cached_property
    def two_diodes(self) -> DiodeModel | None:
        """A model with idealities 1 and 2 that meets the four values, or None if no physical one does."""
        choice = self._choice
        low, high = _ideality_range(choice)
        circuit = (
            two_diode_member(choice.unit_scale[0], choice.peak[0][0], choice.peak[1][0]) if low < 1 < high else None
        )
        return circuit and model_of(choice.in_units(circuit)[0], self.model.cells_in_series, TEMP_STC)

    def plot(self) -> Any:
        """A matplotlib figure of the model's current and power, with the datasheet's points."""
        display = importlib.import_module("pvnb.display")  # late: matplotlib is slow to load
        return display.plots._fits.self_showing(display.plot_curves(self.datasheet, {"model": self.model}))

    def _repr_html_(self) -> str:
        table = pd.DataFrame({"value": self.model.parameters})
        return fit_as_html(f"{self.datasheet.name} at 1000 W/m² and 25 °C", [table], self.warnings)

    def __repr__(self) -> str:
        return f"<DatasheetFit: {self.model!r}>"


def fit_datasheet(sheet: Datasheet, *, method: str = "desoto", ideality: float | None = None) -> DatasheetFit:
    """A one-diode model with the datasheet's Isc, Voc, Imp and Vmp, and its peak at that point.

    A whole family does this. With method="desoto", `beta_voc` picks the member, and without it ideality 1 does. With
    method="cec", `gamma_pmp` picks it, and the other two coefficients give way by the share `Adjust`. Where that member
    is not physical, the nearest physical one comes with a warning. `ideality` picks a member directly.
    """
    if not isinstance(sheet := as_sheet(sheet), Datasheet):
        raise InputError(f"Give a Datasheet, not {sheet!r:.60}. For a table, use fit_datasheets.")
    _check_method(method, sheet)
    choice = Choice([sheet], method, None if ideality is None else np.array([check_number("ideality", ideality)]))
    if choice.failed[0]:
        raise InputError(NO_MEMBER)
    low, high = _ideality_range(choice)
    if ideality is not None and not low * (1 - 1e-9) <= ideality <= high * (1 + 1e-9):
        raise InputError(f"No physical model has ideality {ideality:g}. Choose one from {low:.5g} to {high:.5g}.")
    return DatasheetFit(choice, method)


def fit_datasheets(table: pd.DataFrame, *, method: str = "desoto") -> pd.DataFrame:
    """`fit_datasheet` for each row of a table whose columns are named as the arguments of `Datasheet`.

    The result has the table's index, the parameters, and the given coefficients beside the model's own.
    `status` is "ok", "warning" or "failed", `message` says why, and `codes` has the warnings' codes.
    A row that fails stops nothing.
    """
    return with_status(*fit_rows(table, method))


def fit_rows(table: pd.DataFrame, method: str) -> tuple[pd.DataFrame, list[Report]]:
    _check_method(method)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Give a DataFrame, not {table!r:.60}. For a file, use read_datasheets.")
    table = with_our_names(table)
    if missing := [name for name in REQUIRED if list(table.columns).count(name) != 1]:
        raise InputError(f"The table needs one column each named {', '.join(missing)}. Rename or add them.")
    given = table[[name for name in (*REQUIRED, *COEFFICIENTS, "name") if name in table]].astype(object)
    sheets = {}
    reports: dict[int, Report] = {}
    for row, cells in enumerate(given.where(given.notna(), None).to_numpy()):
        try:
            sheets[row] = _sheet_of(dict(zip(given, cells)), method)
        except InputError as error:
            reports[row] = error.message

    numbers = np.full((len(table), len(_COLUMNS)), np.nan)
    if sheets:
        choice = Choice(list(sheets.values()), method)
        numbers[list(sheets)] = np.where(choice.failed[:, None], np.nan, _numbers(choice))
        for place, row in enumerate(sheets):
            reports[row] = NO_MEMBER if choice.failed[place] else choice.warnings(place)
    fits = pd.DataFrame(numbers, table.index, _COLUMNS).astype({"cells_in_series": "Int64"})
    if "name" in table:
        fits.insert(0, "name", table["name"].to_numpy())
    return fits, [reports[row] for row in range(len(table))]


def row_of(fit: DatasheetFit) -> pd.DataFrame:
    """As `fit_rows` would give it."""
    return pd.DataFrame([[fit.datasheet.name, *_numbers(fit._choice)[0]]], columns=["name", *_COLUMNS])


def _numbers(choice: Choice) -> Array:
    stated = np.array([[getattr(sheet, name) for name in _REPEATED] for sheet in choice.sheets], float)
    return np.column_stack([choice.parameters, stated, 100 * choice.adjust, choice.beta_voc, choice.gamma_pmp])


def _sheet_of(cells: dict[str, Any], method: str) -> Datasheet:
    values = {name: cell for name, cell in cells.items() if cell is not None and cell != ""}
    if missing := [name for name in REQUIRED if name not in values]:
        raise InputError(f"This row lacks {', '.join(missing)}. Fill it in.")
    sheet = Datasheet(**values)
    _check_method(method, sheet)
    return sheet


def _check_method(method: str, sheet: Datasheet | None = None) -> None:
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if method == "cec" and sheet and (missing := [name for name in COEFFICIENTS if getattr(sheet, name) is None]):
        lacking = ", ".join(map(option, missing))
        raise InputError(
            f"The CEC form needs all three coefficients. Add {lacking}, or use {option('method', 'desoto')}."
        )


def _ideality_range(choice: Choice) -> tuple[float, float]:
    return LEAST_SCALE / choice.unit_scale[0], choice.largest[0] / choice.unit_scale[0]
