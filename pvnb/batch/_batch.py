"""Execute jobs into a results folder, here or on a cluster. A run appears there whole or not at all."""

from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from pathlib import Path

from pvnb.batch._cluster import execute_remotely, on_cluster
from pvnb.batch._execute import execute_here, input_files
from pvnb.batch._folder import RECORD, commit, read_versioned, workspace
from pvnb.batch._job import Job
from pvnb.batch._local import side_by_side
from pvnb.batch._progress import Progress
from pvnb.batch.kernel._children import Children
from pvnb.batch.report._report import write_report
from pvnb.files._writing import write_atomically


def execute_all(jobs: Sequence[Job], folder: Path, at_once: int, scheduler: str | None = None) -> None:
    try:
        write_report(folder, with_plot=False)  # the old report must not pass for this batch's, should it be killed
        with closing(Progress(len(jobs))) as progress:
            runs = (
                _remotely(jobs, folder, scheduler, progress)
                if scheduler and jobs
                else _here(jobs, folder, at_once, progress)
            )
            with closing(runs):
                for job, built in runs:
                    commit(built, folder / job.name)
                    record = read_versioned(folder / job.name / RECORD)
                    progress.finished(f"{job.name}: {record['status']} in {record['seconds']:.0f} s")
                    if record["error"]:
                        progress.say(record["error"])
    except BaseException:
        with suppress(OSError):
            write_report(folder)
        raise
    write_report(folder)


def _here(
    jobs: Sequence[Job], folder: Path, at_once: int, progress: Progress
) -> Generator[tuple[Job, Path], None, None]:
    def work(job: Job, children: Children) -> Path:
        built, share = workspace(folder), 1 / (job.cells + 2)
        cells: list[float] = []

        def on_cell() -> None:
            cells.append(share)
            progress.advance(share)

        execute_here(job, built, children, on_cell)
        progress.advance(1 - sum(cells))
        return built

    return side_by_side(work, jobs, at_once)


def _remotely(
    jobs: Sequence[Job], folder: Path, scheduler: str, progress: Progress
) -> Generator[tuple[Job, Path], None, None]:
    with closing(on_cluster(scheduler, execute_remotely, jobs, lambda job: (job, dict(input_files(job))))) as finished:
        for job, files in finished:
            built = workspace(folder)
            for place, content in files.items():
                write_atomically(built / place, content)
            progress.advance(1)
            yield job, built
