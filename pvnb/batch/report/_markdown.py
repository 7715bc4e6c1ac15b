"""A notebook's prose as HTML that needs no script: equations are MathML."""

import html
import re

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from pvnb._html import keep_numbers_whole

_ONE_LINE = ("equation", "displaymath", "math")
_LINES = ("align", "eqnarray", "gather", "multline", "flalign")


class _Renderer(IPythonRenderer):
    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def latex_environment(self, name: str, body: str) -> str:
        return _mathml(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")

    def text(self, text: str) -> str:
        return keep_numbers_whole(super().text(text))

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """A file beside the notebook is not beside its page."""
        return super().link(text, url, title) if url.startswith(("http", "#")) else text


def markdown(source: str) -> str:
    return MarkdownWithMath(renderer=_Renderer(escape=False, exclude_anchor_links=True)).render(source)


def _mathml(latex: str, display: str) -> str:
    plain = re.sub(rf"\\(begin|end){{({'|'.join(_ONE_LINE)})\*?}}|\\label{{.*?}}|\\nonumber", "", latex)
    plain = re.sub(rf"\\(begin|end){{({'|'.join(_LINES)}|aligned)\*?}}", r"\\\1{align*}", plain)
    try:
        return convert(plain, display=display)
    except Exception:  # it has an exception class for each kind of slip, and no common base
        return f"<code>{html.escape(latex)}</code>"
