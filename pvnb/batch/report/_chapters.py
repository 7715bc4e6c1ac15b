"""What the report of `pvnb run` shows of each notebook: its title, its verdicts and one figure."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from nbformat import NotebookNode

from pvnb.batch._results import Results
from pvnb.papers._ledger import count_in_words


def cover_of(notebook: NotebookNode, figures: dict[str, str]) -> dict[str, str]:
    """For the run's record. The figure is the one that the notebook's metadata names, or else its first."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    title = re.search(r"(?m)^# +(.+)", prose)
    wanted = notebook.metadata.get("pvnb", {}).get("figure", [])
    figure, caption = next((name for name in [*wanted, *figures] if name in figures), ""), ""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    for above, output in zip(outputs, outputs[1:]):
        if figure and output.get("metadata", {}).get("pvnb", {}).get("figure") == figure:
            caption = above.get("data", {}).get("text/plain", "")
    return {"title": title[1] if title else "", "figure": figure, "caption": caption}


def chapters(results: Results) -> Iterator[dict[str, Any]]:
    for name, record in results._records.items():
        cover, claims = record.get("cover", {}), results.claims[results.claims.run == name]
        details = claims[claims.kind == "detail"]
        figure = results.folder / name / record.get("figures", {}).get(cover.get("figure"), "")
        yield {
            **{key: record[key] for key in ("status", "results", "parameters")},
            "name": name,
            "title": cover.get("title") or name,
            "changed": list(results._given[name]),
            "headlines": claims[claims.kind == "headline"].to_dict("records"),
            "details": details.to_dict("records"),
            "details_in_words": count_in_words(details).replace("_", " "),
            "figure": base64.b64encode(figure.read_bytes()).decode() if figure.is_file() else "",
            "caption": cover.get("caption", ""),
        }
