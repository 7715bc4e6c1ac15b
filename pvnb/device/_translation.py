"""Any circuit in other light and heat, from a datasheet's two coefficients alone."""

from numpy.typing import ArrayLike

from pvnb._checks import check_number
from pvnb.device._datasheet import IRRADIANCE_STC
from pvnb.device._equation import ZERO_CELSIUS, Circuit, excitation
from pvnb.device._many_conditions import model_at
from pvnb.device._model import DiodeModel
from pvnb.device._quantities import Celsius, WattsPerSquareMetre
from pvnb.errors import InputError


def translate(
    model: DiodeModel, irradiance: ArrayLike, temp_cell: ArrayLike, *, alpha_sc: float, beta_voc: float
) -> DiodeModel:
    """A model that holds at 1000 W/m², moved to another irradiance (W/m²) and cell temperature (°C), or to arrays.

    The photocurrent follows the light and `alpha_sc` (A/K). In full sun Voc follows `beta_voc` (V/K), and each diode
    keeps its share of the current there. Idealities and resistances stay as they are.
    """
    if type(model) is not DiodeModel or not model.photocurrent or not all(model.saturation_current):
        raise InputError(f"Give one lit DiodeModel whose diodes all conduct, not {model!r:.60}.")
    alpha, beta = check_number("alpha_sc", alpha_sc), check_number("beta_voc", beta_voc)
    rated, v_oc = model._circuit, model.voltage(0.0)
    carried = [each * excited for each, excited in zip(rated.saturation_current, rated.excitations(v_oc))]

    def law(light: WattsPerSquareMetre, heat: Celsius) -> Circuit:
        warming = heat - model.temp_cell
        source, voltage = rated.photocurrent + alpha * warming, v_oc + beta * warming
        scales = [scale * (heat + ZERO_CELSIUS) / (model.temp_cell + ZERO_CELSIUS) for scale in rated.voltage_scale]
        growth = (source - rated.conductance_shunt * voltage) / sum(carried)
        saturations = [growth * current / excitation(voltage, scale) for current, scale in zip(carried, scales)]
        return Circuit(source * light / IRRADIANCE_STC, saturations, scales, *rated[3:])

    return model_at(law, model.cells_in_series, irradiance, temp_cell)
