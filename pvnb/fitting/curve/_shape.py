"""Shapes that no diode circuit can make. Its curve is always concave, so a dent is a step or an S."""

import numpy as np

from pvnb._arrays import Array
from pvnb.errors import CodedWarning

LEAST_DENT = 0.02  # of the largest generated current
_BINS = 60


def shape_warning(voltage: Array, current: Array) -> CodedWarning | None:
    """For a light curve in order of voltage; None if it has no dent beyond its noise."""
    from scipy.optimize import isotonic_regression

    kept = (voltage >= 0) & (current > -current.max())
    kept[-1] = False  # tracers often measure their last point apart, and one point makes no shape
    bins = (voltage[kept] * (_BINS / voltage[kept].max(initial=1e-300))).astype(int)
    _, bins, counts = np.unique(bins, return_inverse=True, return_counts=True)
    if len(counts) < 6:
        return None
    voltage, current = (np.bincount(bins, values[kept]) / counts for values in (voltage, current))
    # The concave hull's slopes are the curve's own, pooled until they only fall.
    steps = np.diff(voltage)
    slopes = isotonic_regression(np.diff(current) / steps, weights=steps, increasing=False).x
    dent = np.concatenate([[0], np.cumsum(slopes * steps)]) + current[0] - current
    noise = np.median(np.abs(np.diff(current, 4))) / 5.6  # for white noise, its standard deviation
    deepest, height = int(dent.argmax()), current.max()
    if dent[deepest] < max(LEAST_DENT * height, 8 * noise):
        return None
    end = deepest + int(np.argmax(dent[deepest:] < 1e-9 * height))
    if current[end] > 0.05 * height and end < len(dent) - 1:
        return CodedWarning(
            "step",
            f"The curve has a step near {voltage[deepest]:.3g} V, as from shading, mismatched cells or changing light. "
            "No diode model has one, so do not take the parameters for the device's.",
        )
    return CodedWarning(
        "s_shape",
        f"The curve has an S-shape near {voltage[deepest]:.3g} V, as from a barrier at a contact. "
        "No diode model has one, so do not take the parameters for the device's.",
    )
