"""The last two columns of every table of fits."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd


def status_of(warnings: Sequence[str]) -> tuple[str, str]:
    return "warning" if warnings else "ok", " ".join(warnings)


def tally(table: pd.DataFrame) -> str:
    return ", ".join(f"{count} {status}" for status, count in Counter(table.status).items()) or "none"
