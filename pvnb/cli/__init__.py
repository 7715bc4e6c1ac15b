"""The `pvnb` command: a file per command, with its arguments and all that it prints.

What needs Jupyter or matplotlib is imported late, so that the other commands start quickly.
"""

from pvnb.cli._main import main

__all__ = ["main"]
