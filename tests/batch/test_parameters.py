import nbformat
import pytest

import pvnb
from pvnb.batch._parameters import Typed, declared_parameters

CELL = """
%load_ext autoreload
count: int = 3  # how many [1, 100]
share = 0.5  # (0, 1]
flag = False
label = "a"
mode = "fast"  # {fast, slow}
pair: list[float] = [1, 2]  # <bounds>
device: str | dict | None = None  # <datasheet>
anything = None
"""
PARAMETERS = declared_parameters(
    nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL, metadata={"tags": ["parameters"]})])
)
SHEET = dict(v_oc=37.6, i_sc=8.9, v_mp=30.4, i_mp=8.3, cells_in_series=60)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("count", "1e2", 100),
        ("share", "1e-10", 1e-10),
        ("share", "1", 1.0),
        ("flag", "true", True),
        ("label", "007", "007"),
        ("label", "{a: #b", "{a: #b"),
        ("pair", "[1e-12,2]", [1e-12, 2]),
        ("device", "st40", "st40"),
        ("device", "null", None),
        ("device", str(SHEET), SHEET),
        ("anything", "no", "no"),
        ("anything", "a: b # c", "a: b # c"),
        ("anything", "2.5", 2.5),
    ],
)
def test_typed_values_take_the_declared_type(name, text, value):
    accepted = PARAMETERS[name].accept(Typed(text))
    assert (accepted, type(accepted)) == (value, type(value))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("count", "2.5", "a whole number"),
        ("count", "true", "a whole number"),
        ("count", "101", r"\[1, 100\]"),
        ("share", "0", r"\(0, 1\]"),
        ("share", "nan", "a number"),
        ("flag", "1", "true or false"),
        ("mode", "quick", "fast, slow"),
        ("pair", "[2, 1]", "low < high"),
        ("pair", "[2, 1", "Cannot read"),
        ("device", "kc2", "kc200gt, sq85, st40"),
        ("device", "{v_oc: 3}", "lacks i_sc"),
    ],
)
def test_wrong_values_are_refused_with_the_choices(name, text, words):
    with pytest.raises(pvnb.InputError, match=words):
        PARAMETERS[name].accept(Typed(text))
