"""Execute a job and write everything that it produced into one folder."""

import base64
import hashlib
import json
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from pvnb.batch._check import check_notebook
from pvnb.batch._children import Children
from pvnb.batch._folder import FORMAT_VERSION, PAGE, RECORD
from pvnb.batch._inputs import digest_of
from pvnb.batch._job import Job, package_versions
from pvnb.batch._kernel import run_cells, with_parameters
from pvnb.batch._notebooks import code_cells
from pvnb.batch._pages import notebook_page
from pvnb.errors import InputError
from pvnb.files._writing import safe_name, write_atomically


def input_files(job: Job) -> Iterator[tuple[str, bytes]]:
    """What must lie in the run's folder before it starts."""
    for entry in job.inputs:
        if entry.copied:
            content = entry.origin.read_bytes()
            if hashlib.sha256(content).hexdigest() != entry.digest:
                raise InputError(f"{entry.origin} changed while the runs were going. Run the command again.")
            yield entry.place, content


def execute_here(job: Job, folder: Path, children: Children, on_cell: Callable[[], None]) -> None:
    for place, content in input_files(job):
        write_atomically(folder / place, content)
    record = execute(job, folder, children, on_cell)
    read_in_place = [entry for entry in job.inputs if not entry.copied]
    if any(not entry.origin.is_file() or digest_of(entry.origin) != entry.digest for entry in read_in_place):
        write_atomically(folder / RECORD, json.dumps(record | {"key": ""}, indent=1))  # so it is never reused


def execute(job: Job, folder: Path, children: Children, on_cell: Callable[[], None]) -> dict[str, Any]:
    started = time.perf_counter()
    notebook = with_parameters(nbformat.reads(job.source, 4), job.injected)
    error = run_cells(notebook, folder, children, job.timeout, on_cell)
    seconds = round(time.perf_counter() - started, 2)
    write_atomically(folder / job.notebook, nbformat.writes(notebook) + "\n")
    if job.check and not error:
        with tempfile.TemporaryDirectory(prefix="pvnb-") as scratch:  # the second execution may write files too
            copy = shutil.copytree(folder, Path(scratch, "run"))
            problem = check_notebook(copy / job.notebook, children, job.timeout)
        error = problem and f"The check with nbval failed.\n{problem}"
    write_atomically(folder / PAGE, notebook_page(notebook, job.notebook))
    record = {
        "format_version": FORMAT_VERSION,
        "notebook": job.notebook,
        "key": job.key,
        "status": "failed" if error else "ok",
        "error": error,
        "checked": job.check,
        "seconds": seconds,
        "parameters": job.defaults | job.parameters,
        "inputs": {entry.place: entry.digest for entry in job.inputs},
        "packages": package_versions(),
        **_save_outputs(notebook, folder),
    }
    write_atomically(folder / RECORD, json.dumps(record, indent=1))
    return record


def _save_outputs(notebook: NotebookNode, folder: Path) -> dict[str, Any]:
    """Write the tables and figures that the outputs carry, and return the rest for the record."""
    found: dict[str, Any] = {"results": {}, "claims": [], "tables": {}, "figures": {}}
    for output in (output for cell in code_cells(notebook) for output in cell.outputs):
        payload = output.get("metadata", {}).get("pvnb", {})
        found["claims"] += payload.get("claims", [])
        found["results"] |= payload.get("results", {})
        if table := payload.get("table"):
            file = found["tables"][table["name"]] = f"tables/{safe_name(table['name'])}.csv"
            write_atomically(folder / file, table["csv"])
        if figure := payload.get("figure"):
            file = found["figures"][figure] = f"figures/{safe_name(figure)}.png"
            write_atomically(folder / file, base64.b64decode(output.data["image/png"]))
    return found
