"""Show tables and figures in a notebook.

Each output carries its data in its metadata, where `pvnb run` finds it. A notebook therefore writes no files itself.
"""

import base64
import html
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from pvnb.display._style import picture
from pvnb.files._writing import csv_text

# These classes keep JupyterLab and exported pages from typesetting "$" in a cell.
PLAIN_TEXT = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'


def show_table(table: pd.DataFrame, name: str, caption: str, *, digits: int = 5, folded: bool = False) -> None:
    """Show every row to `digits` significant digits. `pvnb run` saves it in full precision as `name`.csv."""
    text = table.astype(object).map(lambda cell: _cell_text(cell, digits))
    page = text.to_html(border=0)
    title = f"<b>{html.escape(caption)}</b>"
    page = f"<details><summary>{title} (click to open)</summary>{page}</details>" if folded else f"<p>{title}</p>{page}"
    flat = table.copy()
    if isinstance(flat.columns, pd.MultiIndex):
        flat.columns = pd.Index([" ".join(map(str, column)).strip() for column in flat.columns])
    if not isinstance(flat.index, pd.RangeIndex) or flat.index.name:
        flat = flat.reset_index()
    content = {"text/html": PLAIN_TEXT.format(page), "text/plain": f"{caption}\n{text.to_string()}"}
    publish(content, table={"name": name, "csv": csv_text(flat)})


def show_figure(figure: Figure, name: str, caption: str) -> None:
    """Show a figure under its caption. `pvnb run` saves it as `name`.png."""
    publish({"text/html": PLAIN_TEXT.format(f"<p><b>{html.escape(caption)}</b></p>"), "text/plain": caption})
    publish({"image/png": base64.b64encode(picture(figure)).decode(), "text/plain": f"<{name}>"}, figure=name)


def _cell_text(cell: Any, digits: int) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.{digits}g}"
    return "" if cell is None else str(cell)


def publish(content: dict[str, str], **payload: Any) -> None:
    display(content, raw=True, metadata={"pvnb": payload} if payload else {})
