"""Execute a job and write everything that it produced into one folder."""

import base64
import json
import platform
import time
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from pvnb.batch._children import Children
from pvnb.batch._folder import FORMAT_VERSION, RECORD
from pvnb.batch._job import Job
from pvnb.batch._kernel import run_cells, with_parameters
from pvnb.batch._notebooks import code_cells
from pvnb.files._writing import safe_name, write_atomically

_PACKAGES = ("pvnb", "numpy", "scipy", "pandas", "matplotlib", "ipywidgets", "ipykernel", "papermill", "nbval")


@cache
def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in _PACKAGES}


def execute(job: Job, folder: Path, children: Children, on_cell: Callable[[], None]) -> None:
    started = time.perf_counter()
    notebook = with_parameters(nbformat.reads(job.source, 4), job.parameters)
    error = run_cells(notebook, folder, children, None, on_cell)
    write_atomically(folder / job.notebook, nbformat.writes(notebook) + "\n")
    record = {
        "format_version": FORMAT_VERSION,
        "notebook": job.notebook,
        "status": "failed" if error else "ok",
        "error": error,
        "seconds": round(time.perf_counter() - started, 2),
        "parameters": job.defaults | job.parameters,
        "given": list(job.parameters),
        "packages": package_versions(),
        **_save_outputs(notebook, folder),
    }
    write_atomically(folder / RECORD, json.dumps(record, indent=1))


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
