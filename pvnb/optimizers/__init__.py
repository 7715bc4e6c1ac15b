"""Twelve optimisers behind one call. They know nothing of photovoltaics."""

from pvnb.optimizers._minimize import METHODS, Runs, minimize

__all__ = ["METHODS", "Runs", "minimize"]
