"""Work on a Dask cluster. Inputs and results travel as bytes, so no file system is shared."""

import concurrent.futures
import itertools
import logging
import tempfile
import threading
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any, TypeVar

from pvnb.batch._execute import execute
from pvnb.batch._job import Job, package_digest
from pvnb.batch.kernel._children import Children
from pvnb.errors import InputError
from pvnb.files._writing import write_atomically

_Item = TypeVar("_Item")
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60


def on_cluster(
    address: str, work: Callable[..., Any], items: Iterable[_Item], arguments: Callable[[_Item], tuple[Any, ...]]
) -> Generator[tuple[_Item, Any], None, None]:
    """Each item with `work(*arguments(item))`, as they finish. Dask repeats the work of a worker that dies."""
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    logging.getLogger("distributed").setLevel("CRITICAL")  # it would repeat our errors with tracebacks
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start one: dask worker {address}") from None
        waiting = iter(items)
        running: dict[Any, _Item] = {}
        try:
            while True:
                room = max(0, 2 * max(1, sum(client.nthreads().values())) - len(running))
                for item in itertools.islice(waiting, room):
                    running[client.submit(_on_worker, package_digest(), work, _Opaque(arguments(item)), pure=False)] = (
                        item
                    )
                if not running:
                    return
                for future in distributed.wait(list(running), return_when="FIRST_COMPLETED").done:
                    yield running.pop(future), future.result()
        except (distributed.KilledWorker, concurrent.futures.CancelledError, ImportError, ConnectionError) as error:
            raise ConnectionError(f"The cluster at {address} failed ({type(error).__name__}: {error!s:.200})") from None


class _Opaque:
    """Keeps Dask from searching the arguments for tasks."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments


def _on_worker(digest: str, work: Callable[..., Any], wrapped: _Opaque) -> Any:
    if digest != package_digest():
        raise InputError("A worker has another version of pvnb. Install the same on every machine, and restart it.")
    return work(*wrapped.arguments)


def execute_remotely(job: Job, inputs: dict[str, bytes]) -> dict[str, bytes]:
    """On a worker: the files of the finished run."""
    from distributed import get_worker

    worker, children, finished = get_worker(), Children(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def end_when_cancelled() -> None:
        while not finished.wait(0.5):
            if task.state == "cancelled":  # the client has gone
                children.end()

    threading.Thread(target=end_when_cancelled, daemon=True).start()
    try:
        with tempfile.TemporaryDirectory(prefix="pvnb-") as scratch:
            for place, content in inputs.items():
                write_atomically(Path(scratch, place), content)
            execute(job, Path(scratch), children, lambda: None)
            files = filter(Path.is_file, Path(scratch).rglob("*"))
            return {file.relative_to(scratch).as_posix(): file.read_bytes() for file in files}
    finally:
        finished.set()
