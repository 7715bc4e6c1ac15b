"""The three measures of how far a circuit is from measured points."""

import numpy as np

from pvnb._arrays import Array
from pvnb.device._equation import Circuit

OBJECTIVES = ("current", "residual", "absolute")


def score(circuit: Circuit, voltage: Array, current: Array, objective: str) -> Array:
    """One of OBJECTIVES in A, over the points along the first axis."""
    errors = circuit.current(voltage) - current if objective == "current" else circuit.residual(voltage, current)
    if objective == "absolute":
        return np.abs(errors).sum(axis=0)
    return np.sqrt(np.einsum("p...,p...->...", errors, errors) / len(errors))
