import numpy as np
import pytest

import pvnb

MODEL = pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.2, 120, cells_in_series=54)


@pytest.mark.parametrize(("start", "end"), [(-0.1, 1.05), (1.05, -0.1), (0.03, 0.999)])
def test_key_points_from_the_points_match_the_model(start, end):
    truth = MODEL.key_points()
    voltage = truth.v_oc * np.linspace(start, end, 300)
    found = pvnb.Curve(voltage, MODEL.current(voltage)).key_points()
    assert (found.i_sc, found.v_oc, found.p_mp) == pytest.approx((truth.i_sc, truth.v_oc, truth.p_mp), rel=1e-3)


def test_a_sweep_that_ends_early_has_no_open_circuit_voltage():
    voltage = np.linspace(0, 25, 30)
    with pytest.raises(pvnb.InputError, match="too far from open circuit"):
        pvnb.Curve(voltage, MODEL.current(voltage)).key_points()


@pytest.mark.parametrize(
    ("voltage", "current", "words"),
    [
        ([0, 1, 2], [1, 2], "one length"),
        ([0], [1], "3 to"),
        ([0, 1, 2], [1, np.nan, 0], "nan"),
        ("abc", "d", "numbers"),
    ],
)
def test_bad_points_are_refused(voltage, current, words):
    with pytest.raises(pvnb.InputError, match=words):
        pvnb.Curve(voltage, current)


def test_built_in_devices():
    curve = pvnb.load_curve("rtc_france")
    assert (len(curve.voltage), curve.temp_cell, curve.key_points().v_mp) == (26, 33, 0.459)
    assert pvnb.load_datasheet("KC200GT").cells_in_series == 54
    with pytest.raises(pvnb.InputError, match="kc200gt, sq85, st40"):
        pvnb.load_datasheet("kc200")
