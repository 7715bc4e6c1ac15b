"""A copy of a notebook's surroundings, in which it can be executed again without touching them."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

_MAX_FILES, _MAX_BYTES = 5_000, 500_000_000


@contextlib.contextmanager
def copy_of_inputs(folder: Path, places: Iterable[str]) -> Iterator[Path]:
    """A run's folder as it was before the run, so that nothing that the run wrote can stand in for computing it."""
    with tempfile.TemporaryDirectory(prefix="pvnb-", ignore_cleanup_errors=True) as scratch:
        for place in map(Path, places):
            if not place.anchor and ".." not in place.parts and (folder / place).is_file():
                _copy(folder / place, scratch / place)
        yield Path(scratch)


@contextlib.contextmanager
def copy_of_folder(folder: Path, code: str) -> Iterator[Path]:
    """Any other folder, starting with what `code` names. What is hidden or beyond the limits is linked instead."""
    folder = folder.resolve()
    entries = sorted(folder.iterdir(), key=lambda entry: (entry.stem not in code, entry.is_dir(), entry.name))
    with tempfile.TemporaryDirectory(prefix="pvnb-", ignore_cleanup_errors=True) as scratch:
        copy = scratch / folder.relative_to(folder.anchor)
        copy.mkdir(parents=True, exist_ok=True)
        files_left, bytes_left = _MAX_FILES, _MAX_BYTES
        for entry in entries:
            hidden = entry.name.startswith(".") and entry.is_dir() and entry.name not in code
            try:
                if hidden or Path(scratch).resolve().is_relative_to(entry):
                    raise _Unfit
                paths, size = _contents(entry, files_left, bytes_left)
                files_left, bytes_left = files_left - len(paths), bytes_left - size
                for path in paths:
                    _copy(path, copy / path.relative_to(folder))
            except (_Unfit, PermissionError, FileNotFoundError):
                _link(entry, copy / entry.name)
        if ".." in code or "parent" in code or "dirname" in code:  # so that ../data is found
            for above, its_copy in zip(folder.parents, copy.parents):
                with contextlib.suppress(OSError):
                    for entry in above.iterdir():
                        _link(entry, its_copy / entry.name)
        yield copy


class _Unfit(Exception):
    """An entry is not to be copied."""


def _contents(entry: Path, most_files: int, most_bytes: int) -> tuple[list[Path], int]:
    below = (Path(folder, name) for folder, folders, files in os.walk(entry) for name in (*folders, *files))
    paths, size = [], 0
    for path in below if entry.is_dir() else [entry]:
        paths.append(path)
        size += path.stat().st_size if path.is_file() else 0
        if len(paths) > most_files or size > most_bytes:
            raise _Unfit
    return paths or [entry], size


def _copy(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    if source.is_file():
        shutil.copy(source, destination)
    elif source.is_dir() and not source.is_symlink():
        destination.mkdir(exist_ok=True)
    else:
        _link(source, destination)


def _link(source: Path, destination: Path) -> None:
    with contextlib.suppress(OSError):  # it is there already, or Windows allows this user no links
        destination.symlink_to(source, source.is_dir())
