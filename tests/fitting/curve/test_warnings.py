import numpy as np
import pytest

import pvnb

MODULE = pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.25, 150, cells_in_series=54)
VOLTAGE = np.linspace(0, 36, 120)
NOISE = 0.004 * np.random.default_rng(0).normal(size=120)


def fit(current, voltage=VOLTAGE, **options):
    return pvnb.fit_curve(pvnb.Curve(voltage, current, cells_in_series=54), **options)


def said(result):
    return " ".join(result.warnings)


def test_a_sound_curve_gets_none():
    assert fit(MODULE.current(VOLTAGE) + NOISE).warnings == []


@pytest.mark.parametrize("shade", [0.3, 0.6, 0.85])
def test_a_shaded_substring_makes_a_step(shade):
    current = np.linspace(0, 8.15, 600)
    lit, shaded = (pvnb.DiodeModel(8.2 * share, 2e-8, 1.2, 0.08, 80, cells_in_series=18) for share in (1, shade))
    voltage = 2 * lit.voltage(current) + np.maximum(shaded.voltage(current), -0.5)
    grid = np.linspace(0, voltage.max(), 120)
    assert "step" in said(fit(np.interp(grid, voltage[::-1], current[::-1]) + NOISE, grid))


def test_a_contact_barrier_makes_an_s():
    current = np.linspace(-3, 8.1, 200)
    warnings = said(fit(current, MODULE.voltage(current) - 4 * np.arcsinh(current / 0.8)))
    assert "S-shape" in warnings and "step" not in warnings


def test_noise_is_a_poor_fit_but_no_shape():
    warnings = said(fit(MODULE.current(VOLTAGE) + 60 * NOISE))
    assert "Poor fit" in warnings and "step" not in warnings and "S-shape" not in warnings


def test_a_bound():
    assert "ideality lies on its bound, 1.3" in said(fit(MODULE.current(VOLTAGE), bounds={"ideality": (1.3, 2)}))


@pytest.mark.parametrize("noise", [0, NOISE])
def test_a_needless_second_diode(noise):
    assert "do not support a second diode" in said(fit(MODULE.current(VOLTAGE) + noise, diodes=2))


@pytest.mark.parametrize("low, high", [(-4, 9), (-20, 7.5), (-5, 5)])
def test_clipped_points_are_left_out(low, high):
    true = MODULE.current(VOLTAGE)
    result = fit(np.clip(true, low, high))
    assert f"{np.count_nonzero((true < low) | (true > high))} points clipped" in said(result)
    assert result.model.parameters == pytest.approx(MODULE.parameters, rel=1e-5, abs=0)


@pytest.mark.parametrize("points", [15, 120, 5000])
@pytest.mark.parametrize("decimals", [1, 2, 15])
def test_a_flat_or_coarsely_rounded_curve_is_not_clipped(points, decimals):
    ideal, voltage = pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.25, np.inf, cells_in_series=54), np.linspace(0, 36, points)
    assert "clipped" not in said(fit(ideal.current(voltage).round(decimals), voltage))


def test_bounds_do_not_hide_a_missing_cell_count():
    result = pvnb.fit_curve(pvnb.Curve(VOLTAGE, MODULE.current(VOLTAGE)), bounds={"ideality": (1, 2)})
    assert "a silicon device would have about" in said(result)
