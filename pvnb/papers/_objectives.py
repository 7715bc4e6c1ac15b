"""The papers' objectives, each mapping points (d, n) to values (n,) as the optimisers need."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvnb._arrays import Array
from pvnb._checks import check_whole, unknown
from pvnb.device import Curve, Datasheet, DiodeModel
from pvnb.device._datasheet import TEMP_STC
from pvnb.device._equation import VOLTS_PER_KELVIN, Circuit, excitation, thermal_voltage
from pvnb.device._misfit import OBJECTIVES, score
from pvnb.device._model import MAX_DIODES, circuit_of, model_of, parameter_names
from pvnb.device._three_points import through_three_points

PAPERS_VOLTS_PER_KELVIN = 1.38064852e-23 / 1.60217646e-19  # k / q as the datasheet papers print them


class CurveObjective:
    """The error of a model on a measured curve, as a function of the parameters in `names`.

    `objective` is "residual" (the literature's RMSE), "current" (RMSE of the solved current) or "absolute" (summed
    absolute residual). `volts_per_kelvin` is k / q.
    """

    def __init__(
        self,
        curve: Curve,
        *,
        diodes: int = 1,
        objective: str = "residual",
        volts_per_kelvin: float = PAPERS_VOLTS_PER_KELVIN,
    ) -> None:
        if objective not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
        self.names = parameter_names(check_whole("diodes", diodes, 1, MAX_DIODES))
        self.curve, self._objective, self._volts_per_kelvin = curve, objective, volts_per_kelvin
        self._thermal_voltage = thermal_voltage(curve.cells_in_series, curve.temp_cell, volts_per_kelvin)
        self._points = curve.voltage[:, None], curve.current[:, None]

    def __call__(self, x: ArrayLike) -> Any:
        points = np.asarray(x, dtype=float)
        circuit = circuit_of(points.reshape(len(points), -1), self._thermal_voltage)
        return score(circuit, *self._points, self._objective).reshape(points.shape[1:])[()]

    def residuals(self, x: ArrayLike) -> Array:
        """The equation's residual in A at each measured point, for one set of parameters."""
        circuit = circuit_of(np.asarray(x, dtype=float), self._thermal_voltage)
        return circuit.residual(self.curve.voltage, self.curve.current)

    def model(self, x: ArrayLike) -> DiodeModel:
        """The model with the same curve; its ideality is restated for the SI values of k and q."""
        values = np.array(x, dtype=float)
        values[2:-2:2] *= self._volts_per_kelvin / VOLTS_PER_KELVIN
        return model_of(values, self.curve.cells_in_series, self.curve.temp_cell)


class ThreePointObjective:
    """Summed squared residuals at open circuit, short circuit and (Vmp, Imp): Biswas et al. (2019), equation 31.

    It is a function of the parameters in `names`. The photocurrent and the last diode's saturation current follow from
    the first two points. With two diodes that current can come out negative; as in the authors' code its magnitude is
    used, which leaves an error at short circuit and so acts as a penalty.

    `omit_minus_one` computes the photocurrent from exp(...) instead of exp(...) - 1, a slip that the tables of the two
    papers by Montoya et al. reveal.
    """

    def __init__(
        self, datasheet: Datasheet, *, diodes: int = 1, temp_cell: float = TEMP_STC, omit_minus_one: bool = False
    ) -> None:
        self._diodes = check_whole("diodes", diodes, 1, 2)
        self.names = ["ideality", "resistance_series", "resistance_shunt"]
        if self._diodes == 2:
            self.names = ["ideality", "ideality_2", *self.names[1:], "saturation_current"]
        self.datasheet, self._temp_cell, self._omit_minus_one = datasheet, temp_cell, omit_minus_one
        self._thermal_voltage = thermal_voltage(datasheet.cells_in_series, temp_cell, PAPERS_VOLTS_PER_KELVIN)
        self._voltage = np.array([[datasheet.v_oc], [0], [datasheet.v_mp]])
        self._current = np.array([[0], [datasheet.i_sc], [datasheet.i_mp]])

    def __call__(self, x: ArrayLike) -> Any:
        points = np.asarray(x, dtype=float)
        _, errors = self._solve(points.reshape(len(points), -1))
        return np.einsum("pn,pn->n", errors, errors).reshape(points.shape[1:])[()]

    def residuals(self, x: ArrayLike) -> Array:
        """The residuals in A at open circuit, short circuit and (Vmp, Imp), for points (d, n)."""
        return self._solve(np.asarray(x, dtype=float))[1]

    def solutions(self, x: ArrayLike) -> pd.DataFrame:
        """A row for each of the points (n, d): all parameters, the objective, and `peak_excess`.

        That is by how many per cent the curve's true maximum power exceeds the datasheet's Vmp Imp.
        """
        points = np.atleast_2d(np.asarray(x, dtype=float)).T
        circuit, _ = self._solve(points)
        v_mp, i_mp = circuit.maximum_power_point()
        derived = {
            "saturation_current" if self._diodes == 1 else "saturation_current_2": circuit.saturation_current[-1],
            "photocurrent": circuit.photocurrent,
            "objective": self(points),
            "peak_excess": 100 * (v_mp * i_mp / (self.datasheet.v_mp * self.datasheet.i_mp) - 1),
        }
        return pd.DataFrame(
            dict(zip(self.names, points)) | derived, index=x.index if isinstance(x, pd.DataFrame) else None
        )

    def derived(self, x: ArrayLike) -> tuple[Array, Array]:
        """The last diode's saturation current, with its true sign, and the photocurrent, for points (d, n)."""
        circuit, _ = self._solve(np.asarray(x, dtype=float), signed=True)
        return np.asarray(circuit.saturation_current[-1]), np.asarray(circuit.photocurrent)

    def model(self, x: ArrayLike) -> DiodeModel:
        """The model of one point; its ideality is restated for the SI values of k and q."""
        circuit, _ = self._solve(np.asarray(x, dtype=float)[:, None])
        iph, saturations, scales, series, conductance = (np.asarray(part).ravel() for part in circuit)
        cells = self.datasheet.cells_in_series
        idealities = scales / thermal_voltage(cells, self._temp_cell)
        return DiodeModel(
            iph[0],
            saturations.tolist(),
            idealities.tolist(),
            series[0],
            1 / conductance[0],
            cells_in_series=cells,
            temp_cell=self._temp_cell,
        )

    def exact_shunt(self, ideality: ArrayLike, resistance_series: ArrayLike) -> Any:
        """The shunt resistance that makes the one-diode objective zero; NaN where no physical one exists."""
        ideality, series = np.broadcast_arrays(np.asarray(ideality, float), np.asarray(resistance_series, float))
        sheet, scale = self.datasheet, ideality * self._thermal_voltage
        with np.errstate(all="ignore"):
            saturation, conductance = through_three_points(
                sheet.v_oc, sheet.i_sc, sheet.v_mp, sheet.i_mp, scale, series
            )
            physical = (conductance > 0) & (saturation > 0) & (sheet.v_mp + sheet.i_mp * series < sheet.v_oc)
            return np.where(physical, 1 / conductance, np.nan)[()]

    def _solve(self, x: Array, *, signed: bool = False) -> tuple[Circuit, Array]:
        scales = x[: self._diodes] * self._thermal_voltage
        series, conductance, given = x[self._diodes], 1 / x[self._diodes + 1], list(x[self._diodes + 2 :])
        junction = self._voltage + self._current * series
        excitations = [np.asarray(excitation(junction, scale)) for scale in scales]

        rest = self.datasheet.i_sc + (junction[1] - self.datasheet.v_oc) * conductance
        for saturation, excited in zip(given, excitations):
            rest -= saturation * (excited[0] - excited[1])
        last = rest / (excitations[-1][0] - excitations[-1][1])
        saturations = [*given, last if signed else np.abs(last)]
        photocurrent = self.datasheet.v_oc * conductance
        for saturation, excited in zip(saturations, excitations):
            photocurrent += saturation * excited[0]
            if self._omit_minus_one:
                photocurrent += saturation

        circuit = Circuit(photocurrent, saturations, scales, series, conductance)
        return circuit, circuit.current_at_junction(junction, excitations) - self._current
