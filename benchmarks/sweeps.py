"""A sweep against a shell loop over papermill."""

import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from benchmarks.timing import compare, seconds, watched


def short_runs() -> None:
    cells = ["n = 1", "import pvnb\npvnb.record(rmse=n * pvnb.fit_curve(pvnb.load_curve('rtc_france')).rmse)"]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)], metadata={"kernelspec": kernel})
    notebook.cells[0].metadata.tags = ["parameters"]
    with tempfile.TemporaryDirectory() as scratch:
        nbformat.write(notebook, Path(scratch, "short.ipynb"))
        loop = 'for n in $(seq 20); do "$0" -m papermill short.ipynb out$n.ipynb -p n $n || exit 1; done'
        theirs = seconds(
            lambda: subprocess.run(["sh", "-c", loop, sys.executable], cwd=scratch, check=True, capture_output=True)
        )
        sweep = [sys.executable, "-m", "pvnb", "sweep", "short.ipynb", "--jobs", "2"]
        few, many = (
            watched([*sweep, "--grid", f"n=1..{runs}", "--out", str(runs)], Path(scratch)) for runs in (20, 200)
        )
    compare("pvnb sweep, 20 short runs", few[0], "shell loop over papermill", theirs)
    print(f"  memory of the sweep's own process: {few[1]:.0f} MB at 20 runs, {many[1]:.0f} MB at 200")
