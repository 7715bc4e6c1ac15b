"""What to say after Ctrl-C."""

import contextlib
from collections.abc import Iterator

import click

RUNS_KEPT = "What had finished is kept."


@contextlib.contextmanager
def if_interrupted(kept: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise click.Abort(kept) from None
