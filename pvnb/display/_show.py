"""Show tables, figures and claims in a notebook.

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
from pvnb.papers import Ledger

_VERDICT_COLOURS = {"reproduced": "#0072B2", "differs": "#D55E00"}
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
    _publish(content, table={"name": name, "csv": csv_text(flat)})


def show_figure(figure: Figure, name: str, caption: str) -> None:
    """Show a figure under its caption. `pvnb run` saves it as `name`.png."""
    _publish({"text/html": PLAIN_TEXT.format(f"<p><b>{html.escape(caption)}</b></p>"), "text/plain": caption})
    _publish({"image/png": base64.b64encode(picture(figure)).decode(), "text/plain": f"<{name}>"}, figure=name)


def show_claims(ledger: Ledger, *, rerun: bool) -> None:
    """Show the claims that do, or do not, rest on our own runs. `pvnb run` gathers them in claims.csv."""
    claims = ledger.table(rerun=rerun)
    left = '<td style="text-align:left;vertical-align:top">{}</td>'
    rows = ["".join(f'<th style="text-align:left">{title}</th>' for title in ("Claim", "Published", "Here", "Verdict"))]
    for claim in claims.map(html.escape).to_dict("records"):
        colour = _VERDICT_COLOURS.get(claim["verdict"], "gray")
        rule = "" if claim["rule"] == "none" else f"Rule: {claim['rule']}. "
        cells = [
            f"{claim['claim']} ({claim['source']})<br><small>{rule}{claim['note']}</small>",
            claim["published"],
            claim["reproduced"],
            f'<b style="color:{colour};white-space:nowrap">{claim["verdict"]}</b>',
        ]
        rows.append("".join(map(left.format, cells)))
    page = "<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table>"
    text = "\n".join(f"{c.verdict}: {c.claim}: {c.published} | {c.reproduced}" for c in claims.itertuples())
    _publish({"text/html": PLAIN_TEXT.format(page), "text/plain": text}, claims=claims.to_dict("records"))


def show_verdicts(ledger: Ledger) -> None:
    """Count the verdicts and list what differs. This output has no raw draws, so nbval can compare it anywhere."""
    claims = ledger.table()
    counts = claims.verdict.value_counts().sort_index()
    print(f"{len(claims)} claims: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
    for claim in claims.claim[claims.verdict == "differs"]:
        print(f"  differs: {claim}")


def _cell_text(cell: Any, digits: int) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.{digits}g}"
    return "" if cell is None else str(cell)


def _publish(content: dict[str, str], **payload: Any) -> None:
    display(content, raw=True, metadata={"pvnb": payload} if payload else {})
