"""The claim ledger: one row for each thing that a paper says, with a computed verdict."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pvnb.errors import InputError
from pvnb.papers.rules import Check

COLUMNS = ["notebook", "claim", "source", "published", "reproduced", "rule", "verdict", "note"]
VERDICTS = ["reproduced", "differs", "not_checkable", "other_settings"]


class Ledger:
    """The claims of one notebook.

    `paper` holds the parameter values under which a rerun can be compared with the paper (the seed is not among them),
    and `used` the values in force, usually `globals()`.
    """

    def __init__(self, notebook: str, *, paper: Mapping[str, Any], used: Mapping[str, Any]) -> None:
        self._notebook = notebook
        self._changed = [name for name, value in paper.items() if _canonical(used[name]) != _canonical(value)]
        self._rows: dict[str, tuple[bool, list[str]]] = {}

    def replay(self, claim: str, source: str, check: Check, note: str = "") -> None:
        """Add a claim that rests on published numbers alone, so that no parameter of the notebook affects it."""
        self._add(claim, source, check, note, rerun=False)

    def rerun(self, claim: str, source: str, check: Check, note: str = "") -> None:
        """Add a claim that rests on our own runs. A changed parameter voids it."""
        self._add(claim, source, check, note, rerun=True)

    def table(self, *, rerun: bool | None = None) -> pd.DataFrame:
        """All claims, or only those that do or do not rest on our own runs."""
        return pd.DataFrame([row for kind, row in self._rows.values() if rerun in (None, kind)], columns=COLUMNS)

    def _add(self, claim: str, source: str, check: Check, note: str, *, rerun: bool) -> None:
        if check.holds is None and not note:
            raise InputError(f"Add a note that says why {claim!r} is not checkable.")
        verdict = "not_checkable" if check.holds is None else "reproduced" if check.holds else "differs"
        if rerun and self._changed:
            verdict, note = "other_settings", f"Changed from the paper's settings: {', '.join(self._changed)}."
        # Keyed by claim, so that running a cell twice replaces its rows.
        self._rows[claim] = rerun, [self._notebook, claim, source, *check[:3], verdict, note]


def _canonical(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    return value.lower() if isinstance(value, str) else value
