import json

import numpy as np
import pandas as pd
import pytest

import pvnb


@pytest.fixture(scope="session")
def random_device():
    """A true model and its noisy curve, from a microampere cell to a 1,500 V string."""

    def draw(rng, noise=None, points=None, span=None):
        cells = int(rng.choice([1, 1, 36, 60, 72, 2200]))
        light, v_oc, ideality = 10 ** rng.uniform(-6, 1.2), cells * rng.uniform(0.45, 1.1), rng.uniform(1, 2.2)
        ohms = v_oc / light
        saturation = light * np.exp(-v_oc / (ideality * cells * 0.025693))
        resistances = ohms * 10 ** rng.uniform(-2.7, -0.6), ohms * 10 ** rng.uniform(0.7, 3.5)
        model = pvnb.DiodeModel(light, saturation, ideality, *resistances, cells_in_series=cells)
        span = span or (rng.choice([-0.3, 0, 0, 0.3]), rng.choice([0.88, 1, 1, 1.05, 1.4]))
        voltage = model.voltage(0) * np.linspace(*span, points or rng.choice([12, 25, 60, 150]))
        noise = 10 ** rng.uniform(-4.5, -1.7) if noise is None else noise
        current = model.current(voltage) + light * noise * rng.normal(size=len(voltage))
        return model, pvnb.Curve(voltage, current, cells_in_series=cells)

    return draw


@pytest.fixture(scope="session")
def ivcurves(outside_data):
    def load(case):
        truth = pd.read_csv(outside_data(f"ivcurves/case{case}.csv")).rename(columns={"n": "ideality"})
        sweeps = json.loads(outside_data(f"ivcurves/case{case}.json").read_text())["IV Curves"]
        curves = [pvnb.Curve(*np.array([s["Voltages"], s["Currents"]], float), cells_in_series=72) for s in sweeps]
        return truth.drop(columns=["Index", "cells_in_series"]), curves

    return load
