"""Whether some parameters that round to the printed ones give the printed RMSE."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.optimize import lsq_linear

from pvnb._arrays import Array
from pvnb.device import Curve
from pvnb.device._equation import VOLTS_PER_KELVIN, ZERO_CELSIUS
from pvnb.device._model import circuit_of
from pvnb.review.audit._printed import Printed

# k / q as papers take it. The first two agree to six digits, and need no remark.
CONSTANTS = {
    VOLTS_PER_KELVIN: "",
    1.3806503e-23 / 1.60217646e-19: "",
    1.3806e-23 / 1.602e-19: "k = 1.3806e-23 and q = 1.602e-19",
    1.38e-23 / 1.602e-19: "k = 1.38e-23 and q = 1.602e-19",
    1.381e-23 / 1.602e-19: "k = 1.381e-23 and q = 1.602e-19",
    1.38e-23 / 1.6e-19: "k = 1.38e-23 and q = 1.6e-19",
}
_STEPS = 6


class Replay:
    """One row's errors on a curve, by one objective. A point u of the cube [-1, 1] says how each digit was rounded."""

    def __init__(
        self, curve: Curve, parameters: Sequence[Printed], objective: str, temp_cell: float | None = None
    ) -> None:
        self._curve, self._objective = curve, objective
        self._values, self._halves = np.array(parameters).T
        zero = self._values == 0  # 0.0000 was rounded down, never up
        self._halves[zero] /= 2
        self._values[zero], self._as_printed = self._halves[zero], -1.0 * zero
        self._kelvin = curve.cells_in_series * ((curve.temp_cell if temp_cell is None else temp_cell) + ZERO_CELSIUS)

    def rmse(self, constant: float = VOLTS_PER_KELVIN) -> float:
        """Of the parameters exactly as printed."""
        return float(self._rmse(self._as_printed[None], constant)[0])

    def constants_for(self, claim: Printed) -> str | None:
        """The words for the first constants with which the claim can be right, or None."""
        low, high = (claim.value - claim.half) * (1 - 1e-12), (claim.value + claim.half) * (1 + 1e-12)
        for constant, words in CONSTANTS.items():
            printed = self.rmse(constant)
            # The RMSE is continuous, so it takes every value between two that it takes.
            if self._least(constant, high) <= high if printed > high else printed >= low or self._most(constant) >= low:
                return words
        return None

    def _errors(self, u: Array, constant: float) -> Array:
        circuit = circuit_of((self._values + u * self._halves).T[:, :, None], self._kelvin * constant)
        voltage, current = self._curve.voltage, self._curve.current
        return (
            circuit.current(voltage) - current if self._objective == "current" else circuit.residual(voltage, current)
        )

    def _rmse(self, u: Array, constant: float) -> Array:
        return np.sqrt((self._errors(u, constant) ** 2).mean(axis=1))

    def _most(self, constant: float) -> float:
        """At a corner. A diode's I0 and n pull together at the worst one, which keeps many diodes cheap."""
        diodes = (len(self._values) - 3) // 2
        signs = np.array(list(itertools.product((-1.0, 1.0), repeat=diodes + 3)))
        paired = np.repeat(signs[:, 1:-2], 2, axis=1) * np.tile([1, -1], diodes)
        return float(self._rmse(np.hstack([signs[:, :1], paired, signs[:, -2:]]), constant).max())

    def _least(self, constant: float, enough: float) -> float:
        """By Gauss-Newton steps inside the cube, over which the errors are nearly linear."""
        count = len(self._values)
        u, least = self._as_printed, self.rmse(constant)
        for _ in range(_STEPS):
            errors = self._errors(u + 1e-3 * np.vstack([np.zeros(count), np.eye(count)]), constant)
            if not np.abs(errors).max() < 1e100:
                break
            slopes = (errors[1:] - errors[0]).T / 1e-3
            size = np.abs(slopes).max() or 1.0
            step = lsq_linear(slopes / size, -errors[0] / size, (-1 - u, 1 - u), method="bvls", tol=1e-14).x
            trials = np.clip(u + np.outer([1, 0.5, 0.2, 0.05], step), -1, 1)
            reached = np.nan_to_num(self._rmse(trials, constant), nan=np.inf)
            u, gain = trials[reached.argmin()], least - reached.min()
            least = min(least, float(reached.min()))
            if least <= enough or not gain > 0.01 * (least - enough):
                break
        return least
