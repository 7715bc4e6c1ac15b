"""Reading users' files, and writing tables."""

from pvnb.files._datasheets import read_datasheets
from pvnb.files._devices import as_curve, as_datasheet, as_device
from pvnb.files._fits import read_fits
from pvnb.files._matrices import read_matrix
from pvnb.files._pan import read_pan
from pvnb.files.curves._read import read_curves

__all__ = [
    "as_curve",
    "as_datasheet",
    "as_device",
    "read_curves",
    "read_datasheets",
    "read_fits",
    "read_matrix",
    "read_pan",
]
