"""What is wrong with a measurement itself, whatever the model: its units, its reach, or a missing contact."""

from collections.abc import Iterator

import numpy as np

from pvnb._arrays import Array
from pvnb.errors import CodedWarning, option
from pvnb.fitting.curve._usable_points import Points

_HIGHEST_VOLTAGE = 1600  # V; a whole string has at most 1500
_HIGHEST_CURRENT, _HIGHEST_DENSITY = 100, 1  # A and A/cm²; the largest modules give 20 A
_STOPS_EARLY, _STARTS_LATE = 0.15, 0.4  # the last current, and the first voltage, as shares of the largest
_FAR = 3  # times the generated current


def needs_a_look(voltage: Array, current: Array, cells: Array) -> Array:
    """For curves in rows: a quick screen, which lets nothing through that `sweep_warnings` would speak of."""
    middle = np.where(voltage > 0, current, 0).max(axis=1)
    odd = (current[:, -1] > _STOPS_EARLY * middle) | (voltage[:, 0] > _STARTS_LATE * voltage[:, -1])
    odd |= (
        (-current[:, -1] > _FAR * middle)
        | (current[:, 0] > 1.2 * middle)
        | (voltage[:, -1] > 200 * np.minimum(cells, 8))
    )
    return odd | (middle > _HIGHEST_CURRENT) | (off_line(voltage, current) < 0.1)


def off_line(voltage: Array, current: Array) -> Array:
    """The RMS distance of the points from a straight line, as a share of their range."""
    x, y = (values - values.mean(axis=-1, keepdims=True) for values in (voltage, current))
    left = (y * y).sum(axis=-1) - (x * y).sum(axis=-1) ** 2 / (x * x).sum(axis=-1)
    return np.sqrt(np.maximum(left, 0) / voltage.shape[-1]) / np.ptp(current, axis=-1)


def sweep_warnings(points: Points, errors: Array) -> Iterator[CodedWarning]:
    """`errors` are the model's in current; for a dark curve they are not used."""
    voltage, current = points.voltage, points.current
    straight, span = off_line(voltage, current), np.ptp(current)
    noise = np.median(np.abs(np.diff(current, 2))) / 1.65 if len(current) > 8 else 0  # as a standard deviation
    as_good = straight * span < 1.5 * noise and straight < 0.1
    if (straight < 0.005 or as_good) and span > 0.7 * np.abs(current).max():
        yield CodedWarning(
            "dead",
            "The points lie on a straight line and show no diode, as from a dead, shorted or uncontacted pixel. "
            "The parameters describe no solar cell. Check the contacts.",
        )
        return
    yield from _units(points)
    if not points.dark:
        # With a floor left out, the sweep did reach open circuit.
        floored = any(note.code == "clipped" for note in points.notes) and current[-1] < 0.5 * current.max()
        yield from _reach(voltage, current, errors, floored)


def is_dense(points: Points) -> bool:
    return points.curve.current_unit != "A" and points.current.max() > _HIGHEST_DENSITY


def _units(points: Points) -> Iterator[CodedWarning]:
    curve, voltage, current = points.curve, points.voltage, points.current
    v_oc = voltage[-1] if points.dark else voltage[current >= 0].max(initial=0)
    if v_oc > _HIGHEST_VOLTAGE or 200 < v_oc / curve.cells_in_series < 3000:
        text = f"{v_oc:,.0f} V is too much for {option('cells_in_series')} = {curve.cells_in_series}."
        string = " If this is a whole string, pass its number of cells instead." * bool(v_oc <= _HIGHEST_VOLTAGE)
        yield CodedWarning("units", f"{text} If the voltages are in mV, pass {option('voltage_unit', 'mV')}.{string}")
    i_sc, dense = np.interp(0, voltage, current), curve.current_unit != "A"
    if i_sc > (_HIGHEST_DENSITY if dense else _HIGHEST_CURRENT) and (curve.irradiance or 0) < 5000:
        unit = "m" + curve.current_unit
        text = f"{i_sc:,.4g} {curve.current_unit} is more than any {'cell in one sun' if dense else 'module'} gives."
        yield CodedWarning("units", f"{text} If the currents are in {unit}, pass {option('current_unit', unit)}.")


def _reach(voltage: Array, current: Array, errors: Array, floored: bool) -> Iterator[CodedWarning]:
    i_sc = np.interp(0, voltage, current)
    if current[-1] > _STOPS_EARLY * i_sc > 0 and not floored:
        lost = "Voc, the peak power and the diode's parameters are" if not passes_peak(voltage, current) else "Voc is"
        text = (
            f"The sweep ends early, at {voltage[-1]:.4g} V with {current[-1] / i_sc:.0%} of the current still flowing."
        )
        yield CodedWarning(
            "extrapolated", f"{text} {lost} extrapolated, and may be far off. Sweep to a higher voltage."
        )
    if voltage[0] > _STARTS_LATE * voltage[-1]:
        text = f"The sweep starts only at {voltage[0]:.4g} V, so Isc and the shunt are extrapolated. Sweep from 0 V."
        yield CodedWarning("extrapolated", text)
    generating = (voltage >= 0) & (current >= 0)
    if generating.sum() < 4 or np.abs(errors[generating]).max() < 0.01 * i_sc:
        return
    slope = (i_sc - np.interp(0.3 * voltage[generating][-1], voltage, current)) / (0.3 * voltage[generating][-1])
    broken_down, far = current[0] > 1.2 * i_sc - 2 * slope * voltage[0] and voltage[0] < 0, -current[-1] > _FAR * i_sc
    if broken_down or far:
        last = min(int(np.argmax(current < -0.5 * i_sc)) if far else len(voltage), len(voltage) - 1)
        margin = 0.001 * voltage[-1]
        ends = f"({0 if broken_down else voltage[0] - margin:.4g}, {voltage[last] + margin:.4g})"
        where = " and ".join(["far past open circuit"] * bool(far) + ["into reverse breakdown"] * bool(broken_down))
        text = f"The sweep runs {where}, and those large currents rule the fit. To fit the part that gives power"
        yield CodedWarning("range", f"{text}, pass {option('voltage_range', ends)}.")


def passes_peak(voltage: Array, current: Array) -> Array:
    """Whether the power has begun to fall by the end of the sweep."""
    power = np.where(voltage > 0, voltage * current, 0)
    return (power[..., -1] < power.max(axis=-1)) & (current[..., -1] < 0.92 * current.max(axis=-1))
