"""A results folder as DataFrames."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pvnb.batch._folder import MARKER, RECORD, read_versioned
from pvnb.errors import InputError
from pvnb.files._writing import csv_text, write_atomically
from pvnb.papers._ledger import COLUMNS, VERDICTS


def read_records(folder: Path) -> dict[str, dict[str, Any]]:
    """The record of each finished run, by its folder's name."""
    if not (folder / MARKER).is_file():
        raise InputError(f"{folder} has no {MARKER}. Give the folder that pvnb run or pvnb sweep wrote.")
    runs = read_versioned(folder / MARKER)["runs"]
    return {run: read_versioned(folder / run / RECORD) for run in runs if (folder / run / RECORD).is_file()}


def claims_of(records: Mapping[str, dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame([claim for record in records.values() for claim in record["claims"]], columns=COLUMNS)


def scoreboard(claims: pd.DataFrame) -> pd.DataFrame:
    """The number of claims with each verdict, by notebook."""
    return (
        pd.crosstab(claims.notebook, claims.verdict).reindex(columns=VERDICTS, fill_value=0).rename_axis(columns=None)
    )


def gather(folder: Path) -> None:
    write_atomically(folder / "claims.csv", csv_text(claims_of(read_records(folder))))
