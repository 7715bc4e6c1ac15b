"""The processes that a batch starts, so that none outlives it."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator

from pvnb.batch.kernel._launcher import JOURNAL_VARIABLE

# Runs go side by side, so linear algebra gets one thread in each.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NOT_INHERITED = ("MPLBACKEND", "PYTEST_ADDOPTS", JOURNAL_VARIABLE)


def child_environment() -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
    return _ONE_THREAD | inherited


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Children:
    """Ends the processes that it was told of, each with its process group. After `end`, newcomers end at once."""

    def __init__(self) -> None:
        self.ended = False
        self._pids: set[int] = set()
        self._lock = threading.Lock()

    def add(self, pid: int) -> None:
        with self._lock:
            self._pids.add(pid)
            if self.ended:
                kill(pid)

    def discard(self, pid: int) -> None:
        with self._lock:
            self._pids.discard(pid)

    def end(self) -> None:
        with self._lock:
            self.ended = True
            for pid in self._pids:
                kill(pid)

    @contextlib.contextmanager
    def holding(self, pid: int) -> Iterator[None]:
        self.add(pid)
        try:
            yield
        finally:
            self.discard(pid)


def kill(pid: int) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)
