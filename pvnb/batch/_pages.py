"""HTML pages that open offline. They run no script and fetch nothing, and equations are MathML."""

import html
import threading
from functools import cache
from typing import Any

import jinja2
from nbformat import NotebookNode

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("pvnb.batch"), autoescape=True, trim_blocks=True)
_ONE_AT_A_TIME = threading.Lock()  # the exporter keeps state


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)


def notebook_page(notebook: NotebookNode, title: str) -> str:
    with _ONE_AT_A_TIME:
        body, _ = _exporter().from_notebook_node(notebook)
    return render("notebook.html", title=title, body=body)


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
