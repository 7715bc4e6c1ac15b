"""HTML pages that open offline. They run no script and fetch nothing, and equations are MathML."""

import copy
import html
import re
import threading
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup
from nbformat import NotebookNode

from pvnb._html import unbroken

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("pvnb.batch.report"), autoescape=True, trim_blocks=True)
_TEMPLATES.filters["unbroken"] = lambda text: Markup(unbroken(str(text)))
_ONE_AT_A_TIME = threading.Lock()  # the exporter keeps state


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)


def notebook_page(notebook: NotebookNode, title: str, back: str) -> str:
    """Never fails: the page is only a view, and the run is worth keeping without it."""
    try:
        with _ONE_AT_A_TIME:
            body, _ = _exporter().from_notebook_node(_visible(notebook))
    except Exception as error:
        reason = html.escape(f"{type(error).__name__}: {error}"[:300])
        link = f'<a href="{quote(title)}">{html.escape(title)}</a>'
        body = f"<p>This page could not be made ({reason}). The run is not affected: open {link} in JupyterLab.</p>"
    sections: list[tuple[str, str]] = []

    def anchored(heading: re.Match[str]) -> str:
        sections.append((f"section-{len(sections) + 1}", re.sub("<[^>]*>", "", heading[1])))
        return f'<h2 id="{sections[-1][0]}">{heading[1]}</h2>'

    body = re.sub("<h2>(.*?)</h2>", anchored, body)
    return render("notebook.html", title=title, body=body, back=back, sections=sections)


def _visible(notebook: NotebookNode) -> NotebookNode:
    """Without the outputs that carry only metadata, of which nbconvert warns."""
    visible = copy.deepcopy(notebook)
    for cell in visible.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    return visible


@cache
def _exporter() -> Any:
    from nbconvert import HTMLExporter

    from pvnb.batch.report._markdown import markdown

    return HTMLExporter(
        template_name="basic",
        raw_template=Path(__file__).with_name("templates").joinpath("cells.html").read_text(encoding="utf-8"),
        filters={"markdown2html": markdown},
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
