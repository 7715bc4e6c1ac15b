"""A rerun of one of pvnb's notebooks says at its top which parameters it changed."""

from collections.abc import Mapping
from typing import Any

from nbformat import NotebookNode, v4

TAG = "changed-parameters"


def add_notice(notebook: NotebookNode, given: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
    changed = {name: value for name, value in given.items() if value != defaults.get(name)}
    if changed and "figure" in notebook.metadata.get("pvnb", {}):
        # Indented lines are code, in which a user's text stays text.
        values = "\n".join(f"    {name} = {value!r:.200}" for name, value in changed.items())
        text = (
            "**This is a rerun with other parameters.** Its tables and figures show this run. "
            f"Its written conclusions describe the default parameters.\n\n{values}"
        )
        notebook.cells.insert(0, v4.new_markdown_cell(text, id=TAG, metadata={"tags": [TAG]}))
