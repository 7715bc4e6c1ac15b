import nbformat
import papermill
import pytest

import pvnb
from pvnb.batch._notebooks import bundled_notebooks, read_notebook
from pvnb.batch.parameters._declared import Typed, declared_parameters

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


@pytest.mark.parametrize(
    ("types", "spellings"),
    [
        ("float NoneType", ["float | None", "Optional[float]", "typing.Optional[float]", "'t.Union[None, float]'"]),
        ("str dict", ["str | dict", "Union[str, dict]", "typing.Union[str, Dict[str, List[float]]]"]),
        ("str dict NoneType", ["str | dict | None", "Optional[Union[str, dict]]", "Union[str, Optional[Dict]]"]),
        ("list", ["list[float]", "List[float]", "typing.List[Optional[float]]", "List", "Tuple[int, ...]"]),
        ("list int", ["list[tuple[list[str], float]] | int", "Union[List[Tuple[List[str], float]], int]"]),
        ("", ["Any", "Optional[Path]", "Path | None", "Literal['int', 'str']", "'not a type'"]),
    ],
)
def test_every_spelling_of_an_annotation_gives_the_same_types(types, spellings):
    for spelling in spellings:
        cell = nbformat.v4.new_code_cell(f"value: {spelling} = None", metadata={"tags": ["parameters"]})
        assert declared_parameters(nbformat.v4.new_notebook(cells=[cell]))["value"].types == set(types.split()), (
            spelling
        )


def test_a_value_nested_without_measure_is_refused():
    value = []
    for _ in range(100_000):
        value = [value]
    with pytest.raises(pvnb.InputError, match="nested too deeply"):
        PARAMETERS["anything"].accept(value)


@pytest.mark.parametrize("path", bundled_notebooks(), ids=lambda path: path.stem)
def test_papermill_sees_every_parameter_of_our_notebooks(path):
    assert set(papermill.inspect_notebook(str(path))) == set(declared_parameters(read_notebook(path)))
