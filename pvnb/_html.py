"""Text for a web page."""

import html
import re


def unbroken(text: str) -> str:
    """As HTML in which no line ends inside a number's exponent."""
    return keep_numbers_whole(html.escape(text))


def keep_numbers_whole(escaped: str) -> str:
    return re.sub(r"(?<![\w#.])\d[\d.]*[eE][-+]\d+", r'<span style="white-space:nowrap">\g<0></span>', escaped)
