"""Reading users' files, and writing tables."""

from pvnb.files._devices import as_curve, as_datasheet

__all__ = ["as_curve", "as_datasheet"]
