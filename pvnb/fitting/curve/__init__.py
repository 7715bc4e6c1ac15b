"""Fitting a measured I-V curve."""
