"""`pvnb check`: execute notebooks again with nbval, and compare with their stored outputs."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from pvnb.batch._children import Children, child_environment, cores
from pvnb.batch._local import side_by_side
from pvnb.batch._notebooks import code_cells, read_notebook
from pvnb.errors import InputError


def check(paths: Sequence[Path]) -> Iterator[tuple[Path, str]]:
    """Each notebook with what is wrong with it, or "", as they finish."""
    cost = {path: read_notebook(path).metadata.get("pvnb", {}).get("relative_cost", 0) for path in _notebooks_in(paths)}
    with closing(side_by_side(check_notebook, sorted(cost, key=lambda path: -cost[path]), cores())) as finished:
        yield from finished


def check_notebook(path: Path, children: Children, timeout: float | None = None) -> str:
    cells = code_cells(read_notebook(path))
    if not cells:
        return ""
    # nbval would pass these without comparing anything.
    unexecuted = sum(cell.execution_count is None for cell in cells)
    if unexecuted or not any(cell.outputs for cell in cells):
        found = (
            f"{unexecuted} of its {len(cells)} code cells were never executed" if unexecuted else "It has no outputs"
        )
        return f"{found}, so there is nothing to compare with. Execute it first, with pvnb run."
    command = [sys.executable, "-P", "-m", "pvnb.batch._nbval", str(path.resolve()), str(timeout or 86_400)]
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=child_environment(), start_new_session=True
        ) as process,
        children.holding(process.pid),
    ):
        if process.wait() == 0:
            return ""
        log.seek(0)
        report = re.sub(r"\x1b\[[0-9;]*m", "", log.read().decode(errors="replace"))
    lines = [line[:200] for line in report.split("= FAILURES =")[-1].splitlines() if line.strip("= ")]
    return "\n".join(lines[:80]) or "nbval ended without a report."


def _notebooks_in(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            visible = [
                file
                for file in path.rglob("*.ipynb")
                if not any(part.startswith(".") for part in file.relative_to(path).parts)
            ]
            if not visible:
                raise InputError(f"{path} holds no notebook. Give executed notebooks, or folders of them.")
            yield from sorted(visible)
        elif path.is_file():
            yield path
        else:
            raise InputError(f"{path} does not exist. Give executed notebooks, or folders of them.")
