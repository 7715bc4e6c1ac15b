import numpy as np
import pytest

import pvnb

MODULE = pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.25, 150, cells_in_series=54)
VOLTAGE = np.linspace(0, 33, 80)


def coverage(curves, truth, **options):
    fits = pvnb.fit_curves(curves, intervals=True, **options)
    return np.array([((fits[f"{n}_low"] <= x) & (x <= fits[f"{n}_high"])).mean() for n, x in truth.items()])


def measured(current):
    return pvnb.Curve(VOLTAGE, current, cells_in_series=54)


@pytest.mark.parametrize("objective", ["current", "residual"])
def test_coverage_under_white_noise(objective):
    noise = 0.005 * np.random.default_rng(0).normal(size=(300, 80))
    covered = coverage([*map(measured, MODULE.current(VOLTAGE) + noise)], MODULE.parameters, objective=objective)
    assert (covered >= 0.90).all() and (covered <= 0.99).all()


def test_coverage_under_drift_and_jitter():
    rng = np.random.default_rng(0)
    drift = 0.002 * rng.normal(size=(100, 80)).cumsum(axis=1)
    currents = MODULE.current(VOLTAGE + 0.01 * rng.normal(size=(100, 80))) + drift
    assert coverage([*map(measured, currents)], MODULE.parameters).mean() >= 0.8


@pytest.mark.parametrize("sweeps", [3, 10])
def test_coverage_of_joint_fits(sweeps):
    noise = 0.005 * np.random.default_rng(0).normal(size=(150, sweeps, 80))
    groups = [[*map(measured, currents)] for currents in MODULE.current(VOLTAGE) + noise]
    assert 0.9 <= coverage(groups, MODULE.parameters).mean() <= 0.99


@pytest.mark.parametrize("case, best_published_score", [("3a", 0.107), ("3b", 0.060)])
def test_ivcurves(ivcurves, case, best_published_score):
    truth, curves = ivcurves(case)
    assert coverage(curves, truth.iloc[0]).mean() >= 0.8
    joint = pvnb.fit_curve(curves).model.parameters
    assert sum(abs(joint[name] / value - 1) for name, value in truth.iloc[0].items()) < best_published_score


def test_a_shunt_lost_in_the_noise_gets_an_open_interval():
    model = pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.25, 1e7, cells_in_series=54)
    fit = pvnb.fit_curve(measured(model.current(VOLTAGE) + 0.01 * (-1) ** np.arange(80)))
    assert fit.intervals.high["resistance_shunt"] == np.inf and fit.intervals.low["resistance_shunt"] > 1000
    assert np.isfinite(fit.intervals.high.drop("resistance_shunt")).all()
    assert fit.warnings == ["The data do not determine resistance_shunt: the interval is open."]
