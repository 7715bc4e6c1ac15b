"""A notebook's parameters, read from its `parameters` cell, and the checks of values given for them.

The type is the annotation, or else that of the default. A comment may end in a range such as [1, 100] or (0, 1],
in choices such as {a, b}, or in a kind of value such as <curve>.
"""

import ast
import contextlib
import json
import os
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from pvnb._checks import check_number, unknown
from pvnb.batch._notebooks import code_cells
from pvnb.batch.parameters._yaml import parse_yaml
from pvnb.errors import InputError
from pvnb.files import as_curve, as_datasheet, as_device

_WORDS = {
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "str": "text",
    "list": "a list such as [1, 2]",
    "dict": "a mapping such as {a: 1}",
    "NoneType": "null",
}
_ALIASES = {"None": "NoneType", "tuple": "list", "Tuple": "list", "List": "list", "Dict": "dict"}
_LIMIT = r"\s*(-?\d[\d_]*(?:\.\d+)?(?:e[-+]?\d+)?)\s*"
_RANGE = re.compile(rf"#.*([\[(]){_LIMIT},{_LIMIT}([\])])\s*$")
_CHOICES = re.compile(r"#.*\{([\w.-]+(?:, *[\w.-]+)+)\}\s*$")
_KIND = re.compile(r"#.*<(\w+)>\s*$")


class Typed(str):
    """A value as typed on the command line or in a CSV file, whose type is still to be worked out."""


def _check_bounds(pair: Any) -> None:
    if len(pair) != 2 or check_number("its low end", pair[0], 0, above=True) >= check_number("its high end", pair[1]):
        raise InputError(f"give [low, high] with 0 < low < high, not {pair}.")


def _check_file(path: str) -> None:
    if path and not os.path.isfile(path):
        raise InputError(f"there is no file {path}. Check the path.")


_KINDS: dict[str, Callable[[Any], object]] = {
    "datasheet": as_datasheet,
    "device": as_device,
    "curve": as_curve,
    "curves": lambda devices: [as_curve(device) for device in devices],
    "bounds": _check_bounds,
    "file": _check_file,
}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    types: frozenset[str]  # empty: any
    line: str

    def accept(self, given: Any) -> Any:
        """`given` in this parameter's type, once it has passed the checks."""
        value = self._parse(given) if isinstance(given, Typed) else self._plain(given)
        if isinstance(value, float) and value.is_integer() and "int" in self.types and "float" not in self.types:
            value = int(value)
        if type(value) is int and "float" in self.types and "int" not in self.types:
            value = check_number(self.name, value)
        if self.types and type(value).__name__ not in self.types:
            wanted = " or ".join(word for kind, word in _WORDS.items() if kind in self.types)
            raise InputError(f"{self.name} must be {wanted}, not {given!r:.80}. It is declared as: {self.line}")
        if value is not None:
            self._check_comment(value)
        return value

    def _parse(self, text: Typed) -> Any:
        others = self.types - {"str"} if self.types else set(_WORDS) - {"str"}
        if not others:
            return str(text)
        if not self.types or "str" in self.types:
            structured = text.lstrip()[:1] in ("[", "{") and others & {"list", "dict"}
            if not structured and not re.fullmatch(r"\s*[\w.+~-]*\s*", text):
                return str(text)
        value = parse_yaml(text, f"the value of {self.name}")
        return (
            self._plain(value)
            if type(value).__name__ in others | {"int", "float"} and self._may_be(value)
            else str(text)
        )

    def _may_be(self, value: Any) -> bool:
        """Whether a number should be taken as one: for text or a mapping alone, 2024 is text."""
        return type(value) not in (int, float) or not self.types or bool(self.types & {"int", "float"})

    def _plain(self, value: Any) -> Any:
        """Only what JSON holds can be injected into a notebook and stored."""

        def simplify(item: Any) -> Any:
            return item.tolist() if hasattr(item, "tolist") else item.__fspath__()

        try:
            return json.loads(json.dumps(value, default=simplify, allow_nan=False))
        except RecursionError:
            raise InputError(f"{self.name} is nested too deeply. Give it flatter.") from None
        except (TypeError, ValueError, AttributeError):
            raise InputError(
                f"{self.name} must be finite numbers, text, lists or mappings, not {value!r:.80}."
            ) from None

    def _check_comment(self, value: Any) -> None:
        if (kind := _KIND.search(self.line)) and kind[1] in _KINDS:
            try:
                with warnings.catch_warnings(action="ignore"):  # the notebook will show them
                    _KINDS[kind[1]](value)
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from None
        elif choices := _CHOICES.search(self.line):
            if str(value) not in (names := re.split(", *", choices[1])):
                raise unknown(self.name, value, names)
        elif (limits := _RANGE.search(self.line)) and type(value) in (int, float):
            opening, low, high, closing = limits.groups()
            at_open_end = (opening == "(" and value == float(low)) or (closing == ")" and value == float(high))
            if at_open_end or not float(low) <= value <= float(high):
                raise InputError(f"{self.name} must lie in {opening}{low}, {high}{closing}, not {value}.")


def declared_parameters(notebook: NotebookNode) -> dict[str, Parameter]:
    cell = next((cell for cell in code_cells(notebook) if "parameters" in cell.metadata.get("tags", ())), None)
    source = TransformerManager().transform_cell(cell.source) if cell else ""
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"The parameters cell has a syntax error in line {error.lineno}: {error.msg}.") from None
    found = {}
    for statement in statements:
        if not isinstance(statement, ast.Assign | ast.AnnAssign):
            continue
        target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
        if isinstance(target, ast.Name):
            default = _literal(statement.value)
            line = source.split("\n")[(statement.end_lineno or statement.lineno) - 1].strip()
            found[target.id] = Parameter(target.id, default, _types(statement, default), line)
    return found


def parameter_named(declared: Mapping[str, Parameter], name: str, notebook: str) -> Parameter:
    if not declared:
        raise InputError(f"{notebook} takes no parameters. Assign {name} in a cell with the tag 'parameters'.")
    if name not in declared:
        raise unknown(f"{notebook} parameter", name, declared)
    return declared[name]


def _literal(expression: ast.expr | None) -> Any:
    try:
        return json.loads(json.dumps(ast.literal_eval(expression))) if expression else None
    except (ValueError, TypeError):
        return None


def _types(statement: ast.stmt, default: Any) -> frozenset[str]:
    if not isinstance(statement, ast.AnnAssign):
        return frozenset(() if default is None else [type(default).__name__])
    names = frozenset(_type_names(statement.annotation))
    return names if names <= set(_WORDS) else frozenset()


def _type_names(annotation: ast.expr) -> list[str]:
    """The alternatives, whether written with |, Union or Optional. What a list or a mapping holds is not checked."""
    match annotation:
        case ast.BinOp(left, ast.BitOr(), right):
            return _type_names(left) + _type_names(right)
        case ast.Tuple(parts):
            return [name for part in parts for name in _type_names(part)]
        case ast.Subscript(outer, inner):
            names = _type_names(outer)
            if names == ["Optional"]:
                return [*_type_names(inner), "NoneType"]
            return _type_names(inner) if names == ["Union"] else names
        case ast.Constant(str(quoted)):
            with contextlib.suppress(SyntaxError, ValueError):
                return _type_names(ast.parse(quoted.strip(), mode="eval").body)
    name = annotation.attr if isinstance(annotation, ast.Attribute) else ast.unparse(annotation)
    return [_ALIASES.get(name, name)]
