import shutil
import subprocess

import numpy as np
import pytest

import pvnb


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
@pytest.mark.parametrize(
    "model",
    [
        pvnb.fit_curve(pvnb.load_curve("rtc_france"), diodes=2).model,
        pvnb.DiodeModel(8.2, 2e-8, 1.2, 0.2, 120, cells_in_series=54, temp_cell=65),
        pvnb.DiodeModel(13, (1e-11, 0, 1e-6), (1, 1.5, 2), 0, np.inf, cells_in_series=2200),
        pvnb.DiodeModel(2e-5, 1e-34, 1, 300, 1e7),
    ],
)
def test_ngspice_gives_our_curve_back(model, tmp_path):
    v_oc = float(model.voltage(0))
    (tmp_path / "sweep.cir").write_text(
        f"sweep\n{model.to_spice(name='cell')}X1 out 0 cell\nV1 out 0 0\n.options reltol=1e-8 temp=-10\n.control\n"
        f"dc V1 {-0.1 * v_oc} {1.02 * v_oc} {v_oc / 50}\nset numdgt=15\nwrdata curve.txt i(V1)\nquit\n.endc\n.end\n"
    )
    subprocess.run(["ngspice", "-b", "-n", "sweep.cir"], cwd=tmp_path, check=True, capture_output=True)
    voltage, current = np.loadtxt(tmp_path / "curve.txt", unpack=True)
    assert len(voltage) > 50
    np.testing.assert_allclose(current, model.current(voltage), rtol=0, atol=1e-4 * model.photocurrent)


def test_a_name_cannot_add_commands():
    with pytest.raises(pvnb.InputError, match="name"):
        pvnb.DiodeModel(1, 1e-9, 1, 0, 100).to_spice(name="a\n.control")
