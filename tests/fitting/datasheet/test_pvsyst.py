import numpy as np
import pandas as pd
import pvlib
import pytest

import pvnb

VALUES = vars(pvnb.load_datasheet("kc200gt")) | {"gamma_pmp": -0.48}
TRIPLE = dict(v_oc=2.7, i_sc=0.5202, v_mp=2.411, i_mp=0.5044, cells_in_series=1, alpha_sc=3.6e-4)


def codes(fit):
    return [warning.code for warning in fit.warnings]


def judged(keywords, light, heat):
    return pvlib.pvsystem.singlediode(*pvlib.pvsystem.calcparams_pvsyst(light, heat, **keywords), method="newton")


def test_cec_modules_are_held_or_say_what_gave_way():
    names = dict(V_oc_ref="v_oc", I_sc_ref="i_sc", V_mp_ref="v_mp", I_mp_ref="i_mp", N_s="cells_in_series")
    names |= dict(alpha_sc="alpha_sc", beta_oc="beta_voc", gamma_r="gamma_pmp")
    table = pvlib.pvsystem.retrieve_sam("CECMod").T[list(names)].rename(columns=names).astype(float)[::20]
    fits = pvnb.fit_datasheets(table, method="pvsyst")
    assert (fits.status != "failed").all()
    own = dict(I_L_ref="photocurrent", I_o_ref="saturation_current", gamma_ref="ideality", R_s="resistance_series")
    own |= {"R_sh_ref": "resistance_shunt"}
    own |= {name: name for name in ("alpha_sc", "mu_gamma", "R_sh_0", "R_sh_exp", "EgRef", "cells_in_series")}
    keywords = {name: fits[column].to_numpy(float) for name, column in own.items()}
    cool, rated, warm = (judged(keywords, 1000.0, heat) for heat in (15.0, 25.0, 75.0))
    for name, wanted in (("i_sc", table.i_sc), ("v_oc", table.v_oc), ("p_mp", table.i_mp * table.v_mp)):
        np.testing.assert_allclose(rated[name], wanted, rtol=1e-6)
    gamma = np.asarray(100 * (warm["p_mp"] - cool["p_mp"]) / 60 / rated["p_mp"])
    assert ((abs(gamma - table.gamma_pmp) > 1e-4) == fits.message.str.contains("gamma_pmp = .* had to give way")).all()
    assert np.mean(abs(gamma - table.gamma_pmp) < 1e-6) > 0.99
    assert ((abs(np.asarray(rated["v_mp"]) / table.v_mp - 1) > 1e-3) == fits.codes.str.contains("value_unmet")).all()


@pytest.mark.parametrize("low_light", [-8, -5, "-3 %"])
def test_low_light_is_followed(low_light):
    sheet = pvnb.Datasheet(**VALUES | {"low_light": low_light})
    dim, full = judged(pvnb.fit_datasheet(sheet, method="pvsyst").to_pvlib(), np.array([200, 1000]), 25)["p_mp"]
    assert 100 * (5 * dim / full - 1) == pytest.approx(sheet.low_light, abs=0.2)
    assert codes(pvnb.fit_datasheet(sheet)) == ["option_unused"]


def test_an_ideality_can_be_chosen():
    fit = pvnb.fit_datasheet(pvnb.Datasheet(**VALUES), method="pvsyst", ideality=1.25)
    assert fit.model.ideality[0] == pytest.approx(1.25) and fit.model.key_points().p_mp == pytest.approx(26.3 * 7.61)


@pytest.mark.parametrize("method", ["desoto", "pvsyst"])
@pytest.mark.parametrize("stated", [{"technology": "triple junction"}, {"band_gap": 3.9}])
def test_a_triple_junction_meets_its_coefficient(method, stated):
    fit = pvnb.fit_datasheet(pvnb.Datasheet(**TRIPLE, beta_voc=-0.0062), method=method, **stated)
    law = getattr(pvlib.pvsystem, f"calcparams_{method}")
    cool, warm = pvlib.pvsystem.singlediode(*law(1000, np.array([15, 35]), **fit.to_pvlib()), method="newton")["v_oc"]
    assert (warm - cool) / 20 == pytest.approx(-0.0062, rel=0.01)
    assert not {"coefficient_unmet", "cell_count", "ideality"} & set(codes(fit))
    assert "band_gap" in codes(pvnb.fit_datasheet(pvnb.Datasheet(**TRIPLE), method=method))
    assert pvnb.fit_datasheet(pvnb.Datasheet(**TRIPLE, **stated), method=method).beta_voc < 0


def test_a_table_may_state_technologies():
    table = pd.DataFrame([VALUES] * 4).assign(technology=["Mono-c-Si", "CIS", "moonstone", None])
    fits = pvnb.fit_datasheets(table, method="pvsyst")
    assert fits.EgRef.tolist() == [1.121, 1.03, 1.121, 1.121]
    assert fits.codes.str.contains("band_gap").tolist() == [False, False, True, False]
    assert set(pvnb.fit_datasheets(table, method="pvsyst", technology="cdte").EgRef) == {1.5}


@pytest.mark.parametrize("name, value", [("low_light", 97), ("technology", "moonstone"), ("band_gap", 1121)])
def test_bad_values_are_refused(name, value):
    with pytest.raises(pvnb.InputError, match=name):
        pvnb.Datasheet(**VALUES | {name: value})


def test_measured_silicon_modules(outside_data):
    """The figures in docs/modules.md."""
    errors = []
    for module in (
        pd.read_csv(outside_data("matrices/modules.csv"))
        .query("technology.str.contains('^mono|^multi|HIT')")
        .itertuples()
    ):
        table = pd.read_csv(outside_data(f"matrices/{module.name}.csv"))
        rated, dim = (table.query(f"irradiance == {light} and temp_cell == 25").mean() for light in (1000, 200))
        values = rated[["v_oc", "i_sc", "v_mp", "i_mp"]].to_dict()
        values |= {name: getattr(module, name) for name in ("cells_in_series", "alpha_sc", "beta_voc", "gamma_pmp")}
        for low_light in (None, 100 * (5 * dim.p_mp / rated.p_mp - 1)):
            fit = pvnb.fit_datasheet(pvnb.Datasheet(**values, low_light=low_light), method="pvsyst")
            power = fit.at(table.irradiance, table.temp_cell).key_points().p_mp
            errors.append(100 * np.sqrt(np.mean((power / table.p_mp - 1) ** 2)))
    assert len(errors) == 30 and np.median(errors[::2]) <= 1.2 and np.median(errors[1::2]) <= 0.85
