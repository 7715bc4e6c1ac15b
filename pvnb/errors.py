"""The error for bad input."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that pvnb cannot use. The message names the cause and what to do."""
