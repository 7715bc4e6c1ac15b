"""What the paper notebooks need: the papers' objectives, their published tables, and the claim ledger."""

from pvnb.papers import claims, rules
from pvnb.papers._ledger import Ledger
from pvnb.papers._objectives import CurveObjective, ThreePointObjective
from pvnb.papers._published import curve_bounds, published, rounding_range

__all__ = [
    "CurveObjective",
    "Ledger",
    "ThreePointObjective",
    "claims",
    "curve_bounds",
    "published",
    "rounding_range",
    "rules",
]
