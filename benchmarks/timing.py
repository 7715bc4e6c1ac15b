"""Measuring, and printing a result."""

import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def watched(command: Sequence[str | Path], folder: Path) -> tuple[float, float, float]:
    """A command's seconds, and the peak resident MB of itself and of itself with all its children."""
    started, own, whole = time.perf_counter(), 0, 0
    with psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                sizes = [member.memory_info().rss for member in (process, *process.children(recursive=True))]
                own, whole = max(own, sizes[0]), max(whole, sum(sizes))
            except psutil.NoSuchProcess:
                pass
            time.sleep(0.2)
        if process.wait():
            raise SystemExit(f"This failed: {' '.join(map(str, command))}")
    return time.perf_counter() - started, own / 1e6, whole / 1e6


def compare(what: str, ours: float, peer: str, theirs: float) -> None:
    print(f"{what:<44}{duration(ours):>10}   {peer:<36}{duration(theirs):>10}   ratio {theirs / ours:.3g}", flush=True)


def duration(value: float) -> str:
    unit, factor = ("s", 1) if value >= 1 else ("ms", 1e3) if value >= 1e-3 else ("us", 1e6)
    return f"{value * factor:.3g} {unit}"
