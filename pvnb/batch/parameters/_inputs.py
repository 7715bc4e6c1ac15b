"""The files that a run reads. Their contents are part of its identity, and they travel with it.

A run has a folder of its own, so a file that is named by a relative path is copied there. One that is named by an
absolute path is read where it is, except on a cluster.
"""

import ast
import glob
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from pvnb.batch._folder import LOCK, MARKER
from pvnb.errors import InputError

_MAX_FILES, _MAX_BYTES = 20_000, 1_000_000_000


class Input(NamedTuple):
    place: str  # where its copy goes, relative to the run's folder
    origin: Path
    digest: str
    copied: bool


def digest_of(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def with_texts(value: Any, change: Callable[[str], str]) -> Any:
    """`value` with every text in it changed, however deep in lists and mappings."""
    if isinstance(value, list):
        return [with_texts(item, change) for item in value]
    if isinstance(value, dict):
        return {key: with_texts(item, change) for key, item in value.items()}
    return change(value) if isinstance(value, str) else value


class Finder:
    """Finds the inputs of one notebook's runs, and reads each file once."""

    def __init__(self, notebook: Path, code: Iterable[str], extra: Sequence[Path], *, remote: bool) -> None:
        self._notebook, self._remote = notebook.resolve(), remote
        self._known: dict[tuple[Path, str, bool], list[Input]] = {}
        self._common: list[Input] = []
        for path in extra:
            if not path.exists():
                raise InputError(f"The input {path} does not exist. Check the path.")
            self._common += self._under(path, path.as_posix() if _stays_inside(path) else path.resolve().name, True)
        self._follow(code, set())

    def for_parameters(self, parameters: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[Input, ...]]:
        """The parameters as the notebook gets them, and all inputs."""
        found = list(self._common)

        def locate(text: str) -> str:
            path = _existing(text, (Path(), self._notebook.parent))
            if path is None:
                return text
            if _stays_inside(PurePath(text)):
                found.extend(self._under(path, PurePath(text).as_posix(), True))
                return text
            place = f"inputs/{hashlib.sha256(os.fsencode(text)).hexdigest()[:8]}/{path.resolve().name}"
            copied = self._remote or not os.path.isabs(text)
            found.extend(self._under(path, place, copied))
            return place if copied else text

        injected = with_texts(dict(parameters), locate)
        return injected, tuple({entry.place: entry for entry in found}.values())

    def _follow(self, sources: Iterable[str], seen: set[Path]) -> None:
        """Take the files that code names or imports, and those that its modules do."""
        for pattern in dict.fromkeys(name for source in sources for name in _names_in(source)):
            for base in (self._notebook.parent, Path()):
                is_pattern = "*" in pattern and "**" not in pattern and re.search(r"\.\w+$", pattern)
                names = _matches(pattern, base) if is_pattern else [pattern]
                paths = {name: path for name in names if (path := _existing(name, [base]))}
                for name, path in paths.items():
                    if _stays_inside(PurePath(name)):
                        self._common += self._under(path, PurePath(name).as_posix(), True)
                    elif path.is_file() and not os.path.isabs(name):
                        raise InputError(
                            f"A run has its own folder, so it cannot reach {name}. "
                            "Give that path as a parameter, or make it absolute."
                        )
                    elif path.is_file():
                        self._common += self._under(path, name, False)
                if paths:
                    break
        modules = {entry.origin for entry in self._common if entry.origin.suffix == ".py"} - seen
        if modules:
            self._follow([module.read_text("utf-8", "replace") for module in sorted(modules)], seen | modules)

    def _under(self, path: Path, place: str, copied: bool) -> list[Input]:
        if (path, place, copied) not in self._known:
            files, size = [], 0
            for file in _files_in(path):
                files.append(file)
                if (size := size + file.stat().st_size) > _MAX_BYTES or len(files) > _MAX_FILES:
                    raise InputError(
                        f"{path} counts as an input, and is over {_MAX_BYTES // 10**9} GB or {_MAX_FILES:,} files. "
                        "Name only the files that a run needs."
                    )
            self._known[path, place, copied] = [
                Input(PurePath(place, file.relative_to(path)).as_posix(), file.resolve(), digest_of(file), copied)
                for file in files
                if file.resolve() != self._notebook
            ]
        return self._known[path, place, copied]


def _stays_inside(path: PurePath) -> bool:
    return not path.anchor and ".." not in path.parts


def _existing(text: str, bases: Iterable[Path]) -> Path | None:
    if not re.search(r"\w", text):  # "." and "/" are more often separators
        return None
    return next((base / text for base in bases if os.path.isfile(base / text) or os.path.isdir(base / text)), None)


def _matches(pattern: str, base: Path) -> list[str]:
    """But not in a results folder, where a sweep would find its own output."""
    names = sorted(glob.glob(pattern, root_dir=base))
    return [name for name in names if not any((base / folder / MARKER).exists() for folder in Path(name).parents)]


def _files_in(path: Path) -> Iterator[Path]:
    if path.is_file():
        yield path
    for folder, subfolders, names in os.walk(path):
        own_results = MARKER in names or LOCK in names
        subfolders[:] = sorted(
            name for name in subfolders if not (own_results or name.startswith((".", "__pycache__")))
        )
        files = (Path(folder, name) for name in sorted(names) if not (own_results or name.startswith(".")))
        yield from filter(Path.is_file, files)


def _names_in(source: str) -> Iterator[str]:
    """What might be a path: each text, each f-string as a pattern, and each imported module."""
    from IPython.core.inputtransformer2 import TransformerManager

    try:
        nodes = list(ast.walk(ast.parse(TransformerManager().transform_cell(source))))
    except SyntaxError:
        return
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.JoinedStr):
            yield "".join(str(part.value) if isinstance(part, ast.Constant) else "*" for part in node.values)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [node.module or "pvnb"]
            for top in {module.split(".")[0] for module in modules} - {"pvnb"}:
                yield from (f"{top}.py", top)
