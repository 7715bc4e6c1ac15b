"""How a one-diode circuit changes with light and heat: De Soto, Klein and Beckman (2006), Solar Energy 80, 78."""

import numpy as np

from pvnb.device._datasheet import IRRADIANCE_STC, TEMP_STC
from pvnb.device._equation import VOLTS_PER_KELVIN, ZERO_CELSIUS, Circuit
from pvnb.device._quantities import Amperes, AmperesPerKelvin, Celsius, Real, Volts, VoltsPerKelvin, WattsPerSquareMetre

BAND_GAP_SLOPE = -0.0002677  # of silicon, in 1/K; the CEC table uses it for every technology
_KELVIN = TEMP_STC + ZERO_CELSIUS


def at_conditions(
    reference: Circuit, alpha_sc: AmperesPerKelvin, band_gap: Real, irradiance: WattsPerSquareMetre, temp_cell: Celsius
) -> Circuit:
    suns, warming, kelvin = irradiance / IRRADIANCE_STC, temp_cell - TEMP_STC, temp_cell + ZERO_CELSIUS
    barrier = band_gap / VOLTS_PER_KELVIN * (1 / _KELVIN - (1 + BAND_GAP_SLOPE * warming) / kelvin)
    return Circuit(
        suns * (reference.photocurrent + alpha_sc * warming),
        [reference.saturation_current[0] * (kelvin / _KELVIN) ** 3 * np.exp(barrier)],
        [reference.voltage_scale[0] * kelvin / _KELVIN],
        reference.resistance_series,
        suns * reference.conductance_shunt,
    )


def temperature_slopes(
    reference: Circuit, alpha_sc: AmperesPerKelvin, band_gap: Real, voltage: Volts, current: Amperes
) -> tuple[AmperesPerKelvin, VoltsPerKelvin]:
    """dI/dT at a fixed voltage, and dV/dT at a fixed current, at a point of the reference curve."""
    junction = voltage + current * reference.resistance_series
    excitations = reference.excitations(junction)
    conductance = reference.conductance(excitations)
    _, by_saturation, by_sharpness, *_ = reference.derivatives(junction, current, excitations, conductance)
    saturation_rate = (3 + band_gap / VOLTS_PER_KELVIN * (1 / _KELVIN - BAND_GAP_SLOPE)) / _KELVIN
    rate = alpha_sc + by_saturation * saturation_rate - by_sharpness / (reference.voltage_scale[0] * _KELVIN)
    return rate / (1 + reference.resistance_series * conductance), rate / conductance
