"""HTML pages that open offline. They run no script and fetch nothing, and equations are MathML."""

import copy
import html
import threading
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
from nbformat import NotebookNode

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("pvnb.batch.report"), autoescape=True, trim_blocks=True)
_ONE_AT_A_TIME = threading.Lock()  # the exporter keeps state


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)


def notebook_page(notebook: NotebookNode, title: str) -> str:
    """Never fails: the page is only a view, and the run is worth keeping without it."""
    try:
        with _ONE_AT_A_TIME:
            body, _ = _exporter().from_notebook_node(_visible(notebook))
    except Exception as error:
        reason = html.escape(f"{type(error).__name__}: {error}"[:300])
        link = f'<a href="{quote(title)}">{html.escape(title)}</a>'
        body = f"<p>This page could not be made ({reason}). The run is not affected: open {link} in JupyterLab.</p>"
    return render("notebook.html", title=title, body=body)


def _visible(notebook: NotebookNode) -> NotebookNode:
    """Without the outputs that carry only metadata, of which nbconvert warns."""
    visible = copy.deepcopy(notebook)
    for cell in visible.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    return visible


@cache
def _exporter() -> Any:
    from latex2mathml.converter import convert
    from nbconvert import HTMLExporter
    from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

    def mathml(latex: str, display: str) -> str:
        try:
            return convert(latex, display=display)
        except Exception:  # it has an exception class for each kind of slip, and no common base
            return f"<code>{html.escape(latex)}</code>"

    class Renderer(IPythonRenderer):
        def block_math(self, body: str) -> str:
            return mathml(body, "block")

        def inline_math(self, body: str) -> str:
            return mathml(body, "inline")

        def link(self, text: str, url: str, title: str | None = None) -> str:
            """A file beside the notebook is not beside its page."""
            return super().link(text, url, title) if url.startswith(("http", "#")) else text

    def markdown(source: str) -> str:
        return MarkdownWithMath(renderer=Renderer(escape=False, exclude_anchor_links=True)).render(source)

    return HTMLExporter(
        template_name="basic",
        filters={"markdown2html": markdown},
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
