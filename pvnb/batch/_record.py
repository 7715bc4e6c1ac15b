"""One line with which a notebook reports a result."""

import json
import math
from typing import Any

from pvnb.batch.kernel._launcher import write_to_journal
from pvnb.errors import InputError


def record(**results: Any) -> None:
    """Show headline results, as in `pvnb.record(rmse=0.0012)`. Each becomes a column of summary.csv."""
    from IPython.display import display

    values = {name: _storable(name, value) for name, value in results.items()}
    write_to_journal(results=values)
    text = "\n".join(
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}" for name, value in values.items()
    )
    display({"text/plain": text}, raw=True, metadata={"pvnb": {"results": values}})


def _storable(name: str, value: Any) -> Any:
    plain = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(plain, bool | int | float | str | None):
        raise InputError(f"Record {name} as one number or a text, not {value!r:.60}. For a table, use show_table.")
    return json.dumps(plain) if isinstance(plain, float) and not math.isfinite(plain) else plain
