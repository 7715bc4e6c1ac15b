"""Print and store a table of fits."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import pandas as pd

from pvnb.cli._summaries import title_of
from pvnb.files._fits import fits_as_json, write_fits
from pvnb.fitting._status import tally

_MOST_PRINTED = 20  # of fits that go to a file too


def report_fits(table: pd.DataFrame, summary: Callable[[Any], str], out: Path | None, as_json: bool) -> int:
    table["message"] = table.message.map(in_flags)
    if out:
        write_fits(table, out)
    if as_json:
        click.echo(fits_as_json(table))
    brief = bool(out or as_json) and len(table) > _MOST_PRINTED
    for row in (table[table.status == "failed"] if brief else table).to_dict("records"):
        if row.get("source"):
            click.echo(f"{title_of(row)}: {row['source']}", err=True)
        if row["status"] != "failed" and not as_json:
            click.echo(summary(row))
        if row["message"]:
            click.echo(f"{row['status'].capitalize()}: {title_of(row)}: {row['message']}", err=True)
    if len(table) > 1:
        click.echo(f"Fits: {tally(table)}." + f" All are in {out}." * bool(out), err=True)
    return int((table.status == "failed").any())


def in_flags(message: str) -> str:
    """A message that names the options of `read_curves`, with this command's flags in their place."""
    message = message.replace("With cells_in_series =", "With --cells")
    message = re.sub(r"(?<=[Pp]ass )voltage and current", "--voltage and --current", message)
    return re.sub(r"\b(voltage|current)_unit\b", r"--\1-unit", message).replace("area_cm2", "--area")
