"""The HTML inside and around a panel. All text is escaped."""

import base64
import html
from collections.abc import Mapping, Sequence

from pvnb.display._show import PLAIN_TEXT

_OUTPUT = ".jp-OutputArea-child"
# In JupyterLab a panel is three outputs: its widgets, a still picture and this note. A saved notebook has no widgets,
# and would show an error in their place. So either the first output is hidden, or the other two are.
NOTE = (
    f"<style>{_OUTPUT}:has(+ * + * .pvnb-note):has(.jupyter-widgets):not(:has(.pvnb-live)) {{display: none}}</style>"
    '<p class="pvnb-note" style="border-left:4px solid #0072B2;padding-left:0.6em"><b>No sliders?</b> Then this is a '
    "saved picture. Open the notebook in JupyterLab and choose <i>Run &gt; Run All Cells</i> to bring it to life.</p>"
)
HIDE_STILL = f"{_OUTPUT}:has(.pvnb-live) + *, {_OUTPUT}:has(.pvnb-live) + * + * {{display: none !important}}"
STYLE = ".pvnb-stale {opacity: 0.25; filter: grayscale(1)} .pvnb-busy {opacity: 0.5}"
_BOXES = {
    "Error": "border-left:6px solid #B00020;background:#FDE7E9",
    "Warning": "border-left:3px solid #E69F00;background:#FFF8E6",
    "Note": "border-left:3px solid #999999;background:#F3F3F3",
}


def boxes(kind: str, texts: Sequence[str]) -> str:
    style = f"{_BOXES[kind]};color:#1A1A1A;line-height:1.4;margin:0.3em 0;padding:0.3em 0.6em;max-width:60em"
    return "".join(f'<p style="{style}"><b>{kind}:</b> {html.escape(text)}</p>' for text in texts)


def numbers(values: Mapping[str, str]) -> str:
    cells = "".join(
        f'<div style="min-width:6.5em;padding-right:1em"><small>{html.escape(label)}</small><br>'
        f"<b>{html.escape(value)}</b></div>"
        for label, value in values.items()
    )
    return PLAIN_TEXT.format(f'<div style="display:flex;flex-wrap:wrap;line-height:1.4">{cells}</div>')


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        style = "text-align:left;padding:0.1em 1.5em 0.1em 0;border-bottom:1px solid #DDDDDD"
        return "<tr>" + "".join(f'<{tag} style="{style}">{html.escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    lines = line("th", headings) + "".join(line("td", row) for row in rows)
    return f'<table style="border-collapse:collapse;line-height:1.4;margin:0.5em 0">{lines}</table>'


def downloads(files: Mapping[str, tuple[str, str]]) -> str:
    """A link for each label, to a file's name and its text."""
    return " · ".join(
        f'<a download="{html.escape(name)}" style="color:#0072B2;text-decoration:underline" '
        f'href="data:text/plain;charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}">{html.escape(label)}</a>'
        for label, (name, text) in files.items()
    )
