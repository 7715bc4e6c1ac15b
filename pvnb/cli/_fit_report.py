"""Print and store a table of fits."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click
import pandas as pd

from pvnb.cli._summaries import title_of
from pvnb.cli._wording import in_flags
from pvnb.errors import Message
from pvnb.files._fits import fits_as_json, write_fits
from pvnb.fitting._status import Report, tally, with_status

_MOST_PRINTED = 20  # of fits that go to a file too

Summary = Callable[[Mapping[Any, Any]], str]


def report_fits(fits: pd.DataFrame, reports: list[Report], summary: Summary, out: Path | None, as_json: bool) -> int:
    """Returns the exit status."""
    table = with_status(fits, reports, in_flags())
    table = table[sorted(table, key="source".__eq__)]
    if out:
        write_fits(table, out)
    if as_json:
        click.echo(fits_as_json(table))
    brief = bool(out or as_json) and len(table) > _MOST_PRINTED
    for row, report in zip(table.to_dict("records"), reports):
        if brief and row["status"] != "failed":
            continue
        if row.get("source"):
            click.echo(f"{title_of(row)}: {row['source']}", err=True)
        if row["status"] != "failed" and not as_json:
            click.echo(summary(row))
        print_report(report, title_of(row))
    if len(table) > 1:
        click.echo(f"Fits: {tally(table)}." + f" All are in {out}." * bool(out), err=True)
    return int((table.status == "failed").any())


def print_report(report: Report, title: str) -> None:
    if isinstance(report, Message):
        click.echo(f"Failed: {title}: {report.worded(in_flags())}", err=True)
        return
    for warning in report:
        click.echo(f"Warning: {title}: {warning.worded(in_flags())} [{warning.code}]", err=True)
