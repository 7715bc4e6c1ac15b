"""cmd.exe passes single quotes on as part of the word. Double quotes work in every shell."""

import ast
import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PATTERNS = ("README.md", "docs/*.md", "notebooks/*.ipynb", "pvnb/**/*.py")
COMMAND = r"(?:\b(?:pvnb|pip|make|dask|papermill|pytest|conda) |(?<![\w-])--?[a-z])"


def single_quoted(text):
    """Commands and options, up to a word in single quotes."""
    bare = re.sub(r'"[^"\n]*"', '""', text.replace("\\\n", " "))
    return re.findall(rf"{COMMAND}[^`'\n]*[ =]'[^'\n]*'", bare)


def text_of(path):
    content = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        cells = json.loads(content)["cells"]
        return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    if path.suffix == ".py":
        constants = [node.value for node in ast.walk(ast.parse(content)) if isinstance(node, ast.Constant)]
        return "\n".join(constant for constant in constants if isinstance(constant, str))
    return content


@pytest.mark.parametrize("pattern", PATTERNS)
def test_no_example_needs_single_quotes(pattern):
    found = {path.name: quoted for path in ROOT.glob(pattern) if (quoted := single_quoted(text_of(path)))}
    assert not found


def test_single_quotes_are_told_from_apostrophes():
    assert single_quoted("Run `pip install '.[a]'`.") and single_quoted("as in --grid='a=1,2'")
    assert not single_quoted("""pvnb run -p device "{name: 'a'}" # pvnb reads a user's file, and the users' files""")
