import numpy as np
import pytest

import pvnb
from pvnb.device._model import model_of


@pytest.mark.parametrize(
    "model",
    [
        pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.2, 120, cells_in_series=54),
        pvnb.DiodeModel(0.76, (2e-10, 7e-7), (1.05, 2), 0.04, 55, temp_cell=33),
        pvnb.DiodeModel(1e-5, 1e-15, 1.5, 0, np.inf),
    ],
)
def test_against_finite_differences(model):
    points, voltage = model.key_points(), np.linspace(-0.2, 1.05, 30) * model.voltage(0)
    along, at_points = pvnb.device.current_sensitivity(model, voltage), pvnb.device.key_point_sensitivity(model)
    for name, value in model.parameters.items():
        up, down = (
            model_of((model.parameters | {name: value * factor}).values(), model.cells_in_series, model.temp_cell)
            for factor in (1 + 1e-6, 1 - 1e-6)
        )
        np.testing.assert_allclose(
            along[name], (up.current(voltage) - down.current(voltage)) / 2e-6 / points.i_sc, rtol=1e-5, atol=1e-7
        )
        for key in at_points:
            change = getattr(up.key_points(), key) - getattr(down.key_points(), key)
            assert at_points[key][name] == pytest.approx(change / 2e-6 / getattr(points, key), abs=1e-7)
