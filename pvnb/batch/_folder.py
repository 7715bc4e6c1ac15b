"""A results folder: a marker file, a subfolder for each finished run, and tables gathered from them."""

import contextlib
import json
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from pvnb._checks import check_format_version
from pvnb.errors import InputError
from pvnb.files._writing import write_atomically

FORMAT_VERSION = 1
MARKER = "pvnb.json"
RECORD = "pvnb-run.json"
PAGE = "notebook.html"
LOCK = ".pvnb.lock"
_UNFINISHED = ".pvnb-unfinished"


def read_versioned(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
        version = content["format_version"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or was not written by pvnb. Choose another folder.") from None
    check_format_version(path, version, FORMAT_VERSION)
    return content


@contextlib.contextmanager
def claimed(folder: Path, kind: str) -> Iterator[None]:
    """Sole use of a folder that is new, empty, or an earlier result of the same `kind` ("run" or "sweep")."""
    _refuse_foreign(folder, kind)
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / LOCK, timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"Another pvnb is writing to {folder}. Wait for it, or choose another --out.") from None
    try:
        _refuse_foreign(folder, kind)
        if not (folder / MARKER).exists():
            write_marker(folder, kind, {})
        shutil.rmtree(folder / _UNFINISHED, ignore_errors=True)
        yield
    finally:
        shutil.rmtree(folder / _UNFINISHED, ignore_errors=True)
        lock.release()


def write_marker(folder: Path, kind: str, runs: dict[str, Any]) -> None:
    """`runs` has the folder of each run that belongs here, finished or not, with the parameters given for it."""
    content = {"format_version": FORMAT_VERSION, "kind": kind, "runs": runs}
    write_atomically(folder / MARKER, json.dumps(content, indent=1))


def workspace(folder: Path) -> Path:
    """An empty folder in which to build a run, on the same file system so that `commit` is one rename."""
    path = folder / _UNFINISHED / uuid.uuid4().hex[:12]
    path.mkdir(parents=True)
    return path


def commit(built: Path, destination: Path) -> None:
    destination.parent.mkdir(exist_ok=True)
    if destination.exists():
        destination.rename(built.with_suffix(".old"))
    built.rename(destination)
    shutil.rmtree(built.with_suffix(".old"), ignore_errors=True)


def _refuse_foreign(folder: Path, kind: str) -> None:
    if (folder / MARKER).exists():
        found = read_versioned(folder / MARKER).get("kind")
        if found != kind:
            raise InputError(f"{folder} holds the results of pvnb {found}. Choose another --out for pvnb {kind}.")
    elif folder.exists():
        if not folder.is_dir():
            raise InputError(f"{folder} is a file. Give a folder for --out.")
        if any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise InputError(f"{folder} holds files that pvnb did not write. Choose a new or empty folder for --out.")
