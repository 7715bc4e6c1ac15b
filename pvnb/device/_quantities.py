"""What the values in the physics are. Each is one number, or an array of them that broadcasts with the others."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Real: TypeAlias = float | Floats

Volts: TypeAlias = Real
Amperes: TypeAlias = Real
Ohms: TypeAlias = Real
Siemens: TypeAlias = Real
Celsius: TypeAlias = Real
WattsPerSquareMetre: TypeAlias = Real
AmperesPerKelvin: TypeAlias = Real
VoltsPerKelvin: TypeAlias = Real
