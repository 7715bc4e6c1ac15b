"""The last two columns of every table of fits."""

from collections.abc import Sequence


def status_of(warnings: Sequence[str]) -> tuple[str, str]:
    return "warning" if warnings else "ok", " ".join(warnings)
