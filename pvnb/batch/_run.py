"""`pvnb run`: each of several notebooks once."""

import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from pvnb.batch._children import Children, cores
from pvnb.batch._execute import execute
from pvnb.batch._folder import MARKER, RECORD, claimed, commit, read_versioned, workspace, write_marker
from pvnb.batch._job import Job, job_for
from pvnb.batch._local import side_by_side
from pvnb.batch._notebooks import find_notebook, paper_notebooks
from pvnb.batch._progress import Progress
from pvnb.batch._results import gather


def run(notebooks: Sequence[str], parameters: Mapping[str, Any], out: Path | None) -> tuple[Path, list[str]]:
    paths = [find_notebook(name) for name in notebooks] or paper_notebooks()
    jobs = sorted((job_for(path, parameters) for path in paths), key=lambda job: -job.relative_cost)
    folder = out or Path("results") / time.strftime("run-%Y%m%d-%H%M%S")
    with claimed(folder, "run"), closing(Progress(len(jobs), len(jobs))) as progress:
        write_marker(folder, "run", sorted({*read_versioned(folder / MARKER)["runs"], *(job.name for job in jobs)}))

        def work(job: Job, children: Children) -> Path:
            built = workspace(folder)
            execute(job, built, children, lambda: progress.advance(1 / job.cells))
            return built

        with closing(side_by_side(work, jobs, cores())) as finished:
            for job, built in finished:
                commit(built, folder / job.name)
                record = read_versioned(folder / job.name / RECORD)
                progress.finished(f"{job.name}: {record['status']} in {record['seconds']:.0f} s")
                if record["error"]:
                    progress.say(record["error"])
        gather(folder)
    return folder, [job.name for job in jobs]
