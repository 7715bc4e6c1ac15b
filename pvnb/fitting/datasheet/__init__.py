"""Fitting a datasheet's values."""
