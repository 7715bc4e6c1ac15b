import json
import math

import mpmath
import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvnb

pytestmark = pytest.mark.filterwarnings("error")
THERMAL_VOLTAGE = 1.380649e-23 * 298.15 / 1.602176634e-19
MODULE = dict(photocurrent=8.2, saturation_current=2e-8, ideality=1.2, resistance_series=0.2, resistance_shunt=120)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def models(draw, max_diodes=3):
    diodes, cells, scale = (
        draw(st.integers(1, max_diodes)),
        draw(st.sampled_from([1, 36, 2000])),
        draw(decades(-6, 1.3)),
    )
    ohms = 0.6 * cells / scale
    return pvnb.DiodeModel(
        scale,
        [scale * draw(decades(-22, -4)) for _ in range(diodes)],
        [draw(st.floats(0.5, 3)) for _ in range(diodes)],
        ohms * draw(st.just(0.0) | decades(-9, 1)),
        ohms * draw(st.just(math.inf) | decades(0, 15)),
        cells_in_series=cells,
    )


def newton_distance(model, voltage, current):
    """How far, in A and in V, a point is from the curve, in 60-digit arithmetic."""
    with mpmath.workdps(60):
        junction = mpmath.mpf(voltage) + mpmath.mpf(current) * model.resistance_series
        slope = 1 / mpmath.mpf(model.resistance_shunt)
        miss = mpmath.mpf(model.photocurrent) - current - junction * slope
        for saturation, ideality in zip(model.saturation_current, model.ideality):
            scale = mpmath.mpf(ideality) * model.cells_in_series * THERMAL_VOLTAGE
            miss -= saturation * mpmath.expm1(junction / scale)
            slope += saturation / scale * mpmath.exp(junction / scale)
        return float(abs(miss) / (1 + slope * model.resistance_series)), float(abs(miss) / slope)


@given(models())
def test_current_and_voltage_agree_with_high_precision(model):
    points = model.key_points()
    for voltage in points.v_oc * np.array([-2, -0.1, 0, 0.5, 0.9, 1, 1.1]):
        current = model.current(voltage)
        assert newton_distance(model, voltage, current)[0] <= 1e-10 * max(points.i_sc, abs(current))
    for current in points.i_sc * np.array([-5, 0, 0.5, 0.99]):
        assert newton_distance(model, model.voltage(current), current)[1] <= 1e-10 * points.v_oc


@given(models())
def test_no_point_has_more_power_than_the_maximum(model):
    points = model.key_points()
    voltage = np.linspace(0, points.v_oc, 500)
    assert (voltage * model.current(voltage)).max() <= points.p_mp * (1 + 1e-12)
    assert model.current(points.v_mp) == pytest.approx(points.i_mp, rel=1e-9)


def test_pvlib_gives_the_same_curve():
    model = pvnb.DiodeModel(**MODULE, cells_in_series=54, temp_cell=47)
    voltage = np.linspace(-20, 45, 66)
    np.testing.assert_allclose(model.current(voltage), pvlib.pvsystem.i_from_v(voltage, **model.to_pvlib()), atol=1e-10)
    reference = pvlib.pvsystem.singlediode(**model.to_pvlib(), method="brentq")
    for name in ("i_sc", "v_oc", "i_mp", "v_mp", "p_mp"):
        assert getattr(model.key_points(), name) == pytest.approx(reference[name], rel=1e-10)


@pytest.mark.parametrize(
    ("iph", "i0", "series", "shunt", "scale", "ask", "expected"),
    [  # inputs from pvlib's issue tracker; references from 60-digit arithmetic
        (5.136695, 1.8739027472625636e-09, 1.065, 381.68, 2.681527737715915, "voltage", 58.19323124611108),
        (2.13643772, 2.10905501e-05, 0, 406.7013234488101, 9.91331584, "current", 2.13643772),
        (10.491262, 7.05196029e-08, 1.065, 1.9e17, 2.89, "voltage", 54.38378255010209),
        (10.491262, 7.05196029e-08, 1.065, math.inf, 2.89, "voltage", 54.38378255010209),
        (0, 7.1452899064089325e-12, 0.251086, math.inf, 1.4870942834143888, "voltage", 0),
    ],
)
def test_cases_that_broke_other_solvers(iph, i0, series, shunt, scale, ask, expected):
    model = pvnb.DiodeModel(iph, i0, scale / THERMAL_VOLTAGE, series, shunt)
    assert getattr(model, ask)(0) == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_exact_curves_of_ivcurves(outside_data):
    truths = pd.read_csv(outside_data("ivcurves/case1.csv"))
    for row, curve in zip(
        truths.itertuples(), json.loads(outside_data("ivcurves/case1.json").read_text())["IV Curves"]
    ):
        parameters = row.photocurrent, row.saturation_current, row.n, row.resistance_series, row.resistance_shunt
        model = pvnb.DiodeModel(*parameters, cells_in_series=row.cells_in_series)
        voltage, current = np.array(curve["Voltages"], float), np.array(curve["Currents"], float)
        assert np.abs(model.current(voltage) - current).max() < 1e-10 * current[0]
        assert np.abs(model.voltage(current) - voltage).max() < 1e-10 * voltage[-1]
        assert model.key_points().v_mp == pytest.approx(float(curve["v_mp"]), rel=1e-10)


@pytest.mark.parametrize("shunt", [50, math.inf])
def test_a_dark_cell_far_from_the_origin(shunt):
    model = pvnb.DiodeModel(0, [1e-12, 0], [1, 2], 0.1, shunt)
    for voltage in (-1000, 0.3, 1000):
        current = model.current(voltage)
        assert newton_distance(model, voltage, current)[0] <= 1e-10 * abs(current)
    assert model.key_points() == pvnb.KeyPoints(0, 0, 0, 0, 0, 0)


def test_a_current_beyond_floats_is_minus_infinity():
    assert pvnb.DiodeModel(1, [1e-9, 0], [1, 1], 0, 100).current(1000) == -math.inf


def test_shapes_are_kept_and_diodes_read_back_as_tuples():
    model = pvnb.DiodeModel(**MODULE)
    assert isinstance(model.current(0.1), float)
    assert model.voltage(np.ones((2, 3))).shape == (2, 3)
    assert (model.saturation_current, model.ideality) == ((2e-8,), (1.2,))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"photocurrent": -1}, "photocurrent must be at least 0"),
        ({"ideality": (1, 2)}, "one saturation_current and one ideality"),
        ({"ideality": "1.2"}, "must be a number"),
        ({"resistance_shunt": 0}, "above 0"),
        ({"resistance_series": math.nan}, "finite"),
        ({"cells_in_series": 1.5}, "whole number"),
        ({"temp_cell": 298.15}, "Is it in K"),
    ],
)
def test_bad_parameters_are_named(change, words):
    with pytest.raises(pvnb.InputError, match=words):
        pvnb.DiodeModel(**MODULE | change)


def test_no_silent_nan():
    model = pvnb.DiodeModel(**MODULE | {"resistance_shunt": math.inf})
    with pytest.raises(pvnb.InputError, match="no voltage gives"):
        model.voltage(9)
    with pytest.raises(pvnb.InputError, match="position 1"):
        model.current([0, math.nan])
