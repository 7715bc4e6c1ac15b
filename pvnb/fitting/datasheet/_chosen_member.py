"""Choose a member of each datasheet's family, and say in words what is doubtful about it."""

from collections.abc import Sequence

import numpy as np

from pvnb._arrays import Array, tight_loop
from pvnb.device import Datasheet
from pvnb.device._coefficients import USUAL
from pvnb.device._conditions import temperature_slopes
from pvnb.device._datasheet import COEFFICIENTS, REQUIRED, TEMP_STC
from pvnb.device._equation import Circuit, thermal_voltage
from pvnb.device._quantities import (
    Real,
)
from pvnb.errors import CodedWarning, Message, gravest_first, option
from pvnb.fitting._plausible import cell_count_warning, ideality_warning
from pvnb.fitting.datasheet._family import LEAST_SCALE, largest_scale, member
from pvnb.fitting.datasheet._roots import falling_root

METHODS = ("desoto", "cec")
NO_MEMBER = Message(
    "No diode curve meets these four values: the knee would have to be a corner. "
    f"Check {option('v_mp')} and {option('i_mp')}."
)


class Choice:
    """Arrays have an entry for each datasheet. Coefficients are relative, in 1/K, and NaN where not given."""

    @tight_loop()
    def __init__(self, sheets: Sequence[Datasheet], method: str, ideality: Array | None = None) -> None:
        self.sheets, self._method, self._chosen = sheets, method, ideality is not None
        table = np.array([[getattr(sheet, name) for name in (*REQUIRED, *COEFFICIENTS)] for sheet in sheets], float)
        self._v_oc, self._i_sc, v_mp, i_mp, cells, alpha, beta, gamma = table.T
        self.peak = v, i = v_mp / self._v_oc, i_mp / self._i_sc
        self.unit_scale = thermal_voltage(cells, TEMP_STC) / self._v_oc
        alpha, beta, gamma = np.nan_to_num(alpha / self._i_sc), beta / self._v_oc, gamma / 100
        self.largest = largest_scale(v, i)
        self.failed = ~(self.largest > LEAST_SCALE)

        if ideality is not None:
            scale = ideality * self.unit_scale
        elif method == "cec":
            scale = falling_root(_gamma_excess, LEAST_SCALE, self.largest, v, i, alpha, beta, gamma)
        else:
            scale = falling_root(_beta_excess, LEAST_SCALE, self.largest, v, i, alpha, np.nan_to_num(beta))
            scale = np.where(np.isnan(beta), self.unit_scale, scale)
        self._scale = np.clip(scale, LEAST_SCALE, self.largest)
        circuit = member(self._scale, v, i)
        # Where gamma is out of reach, bending alpha for its sake would gain nothing.
        adjusted = (method == "cec") & (self._scale < self.largest)
        self.adjust = np.where(adjusted, _adjust(circuit, alpha, beta), 0)
        self.parameters = self.in_units(circuit)
        self.beta_voc = temperature_slopes(circuit, alpha * (1 - self.adjust), 1, 0)[1] * self._v_oc
        self.gamma_pmp = 100 * temperature_slopes(circuit, alpha * (1 - self.adjust), v, i)[0] / i

    def in_units(self, circuit: Circuit) -> Array:
        """Rows of parameters, in the order of `parameter_names`."""
        ohms, diodes = self._v_oc / self._i_sc, zip(circuit.saturation_current, circuit.voltage_scale)
        per_diode = [x for saturation, scale in diodes for x in (saturation * self._i_sc, scale / self.unit_scale)]
        resistances = circuit.resistance_series * ohms, ohms / circuit.conductance_shunt
        return np.column_stack([circuit.photocurrent * self._i_sc, *per_diode, *resistances])

    def warnings(self, row: int) -> list[CodedWarning]:
        sheet = self.sheets[row]
        found = [
            *_unusual_coefficients(sheet),
            self._how_chosen(row),
            ideality_warning("ideality", self.parameters[row, 2]),
            cell_count_warning(sheet.cells_in_series, sheet.v_oc),
        ]
        if sheet.alpha_sc is None:
            text = f"Without {option('alpha_sc')}, the photocurrent is taken not to change with temperature."
            found.append(CodedWarning("coefficient_missing", text))
        return gravest_first(found)

    def _how_chosen(self, row: int) -> CodedWarning | None:
        sheet, scale = self.sheets[row], self._scale[row]
        if self._chosen:
            return None
        if sheet.beta_voc is None:
            rule = "ideality 1" if scale == self.unit_scale[row] else "the physical ideality nearest to 1"
            text = (
                f"Without {option('beta_voc')} the datasheet leaves the ideality open. This is the model with {rule}."
            )
            return CodedWarning("coefficient_missing", text)
        if LEAST_SCALE < scale < self.largest[row]:
            return None
        name, unit = ("gamma_pmp", "%/K") if self._method == "cec" else ("beta_voc", "V/K")
        return CodedWarning(
            "coefficient_unmet",
            f"No physical model has {option(name)} = {getattr(sheet, name):.4g} {unit}: a resistance would be "
            f"negative. This is the nearest, exact on the four values, "
            f"and it has {getattr(self, name)[row]:.4g} {unit}.",
        )


def _beta_excess(scale: Real, v: Real, i: Real, alpha: Real, beta: Real) -> Real:
    return temperature_slopes(member(scale, v, i), alpha, 1, 0)[1] - beta


def _adjust(circuit: Circuit, alpha: Real, beta: Real) -> Real:
    """The share by which Dobos (2012) lowers alpha and raises beta, such that the circuit has that beta."""
    full, without = (temperature_slopes(circuit, share * alpha, 1, 0)[1] for share in (1, 0))
    return (full - beta) / (beta + full - without)


def _gamma_excess(scale: Real, v: Real, i: Real, alpha: Real, beta: Real, gamma: Real) -> Real:
    circuit = member(scale, v, i)
    return temperature_slopes(circuit, alpha * (1 - _adjust(circuit, alpha, beta)), v, i)[0] / i - gamma


def _unusual_coefficients(sheet: Datasheet) -> list[CodedWarning]:
    found = []
    for name, unit, whole in (
        ("alpha_sc", "A/K", sheet.i_sc),
        ("beta_voc", "V/K", sheet.v_oc),
        ("gamma_pmp", "%/K", 100),
    ):
        value, (low, high) = getattr(sheet, name), USUAL[name]
        if value is None:
            continue
        relative = 100 * value / whole
        if name == "alpha_sc" and value < 0:
            found.append(f"{option(name)} = {value:g} A/K is negative, which is rare. Check its sign.")
        elif not low <= relative <= high:
            as_given = f"{value:g} {unit}, or " * (unit != "%/K")
            found.append(f"{option(name)} is {as_given}{relative:.2g} %/K, which is unusual. {sheet._advice_on(name)}")
    return [CodedWarning("coefficient_unusual", text) for text in found]
