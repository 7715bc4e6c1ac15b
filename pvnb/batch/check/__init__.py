"""Executing a notebook again, and comparing what it shows."""
