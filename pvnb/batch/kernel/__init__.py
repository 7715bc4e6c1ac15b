"""Executing a notebook's cells without losing their output."""
