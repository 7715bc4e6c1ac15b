"""Fitting measurements at many irradiances and temperatures."""
