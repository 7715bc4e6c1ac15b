"""One execution of one notebook, checked and complete in itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from pvnb.batch._notebooks import code_cells, read_notebook
from pvnb.batch._parameters import accept_all, declared_parameters


@dataclass(frozen=True)
class Job:
    name: str  # of its folder
    notebook: str  # the file's name in that folder
    source: str  # the notebook as JSON, without outputs
    cells: int
    parameters: dict[str, Any]  # as given
    defaults: dict[str, Any]
    relative_cost: float


def job_for(path: Path, parameters: Mapping[str, Any]) -> Job:
    notebook = read_notebook(path)
    declared = declared_parameters(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return Job(
        name=path.stem,
        notebook=f"{path.stem}.ipynb",
        source=nbformat.writes(notebook),
        cells=len(code_cells(notebook)),
        parameters=accept_all(declared, parameters, path.stem),
        defaults={name: parameter.default for name, parameter in declared.items()},
        relative_cost=notebook.metadata.get("pvnb", {}).get("relative_cost", 0),
    )
