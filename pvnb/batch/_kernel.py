"""papermill on this environment's Python, whatever kernels the user has registered."""

import contextlib
import itertools
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.engines import NBClientEngine
from papermill.log import logger
from papermill.parameterize import parameterize_notebook

from pvnb.batch._children import Children, child_environment, kill
from pvnb.batch._notebooks import code_cells

_WIDGET = "application/vnd.jupyter.widget-view+json"
_ANSI = re.compile(r"\x1b\[[0-9;]*m")
_LONGEST_SOCKET_FOLDER = 80  # a socket's whole path may have about 100 characters

logger.setLevel("CRITICAL")  # its messages repeat the errors that we report


def with_parameters(notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    return parameterize_notebook(notebook, dict(parameters)) if parameters else notebook


def run_cells(
    notebook: NotebookNode, folder: Path, children: Children, timeout: float | None, on_cell: Callable[[], None]
) -> str:
    """Execute in place, with `folder` as the working directory. Returns what went wrong, or ""."""
    kernel = Children()
    for cell in notebook.cells:
        cell.metadata.papermill = {}
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(ensure_event_loop().close)  # nbclient would leave this thread's loop open
        sockets = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pvnb-"))

        def on_start(pid: int) -> None:
            cleanup.enter_context(children.holding(pid))
            cleanup.callback(kill, pid)  # what the notebook itself started goes with it
            kernel.add(pid)

        if timeout:
            timer = threading.Timer(timeout, kernel.end)
            cleanup.callback(timer.cancel)
            timer.start()
        try:
            NBClientEngine.execute_notebook(
                notebook,
                "python3",
                progress_bar=False,
                kernel_manager_class=_manager_class(sockets, on_start),
                resources={"metadata": {"path": str(folder)}},
                store_widget_state=False,
                record_timing=False,
                on_cell_executed=lambda **_: on_cell(),
            )
            error = _cell_error(notebook)
        except (DeadKernelError, RuntimeError, TimeoutError) as failure:
            error = f"The kernel died ({failure}). It may have crashed, been killed, or run out of memory."
            if kernel.ended:
                error = f"Stopped after the timeout of {timeout:g} s."
    _tidy(notebook)
    return error


def _manager_class(sockets: str, on_start: Callable[[int], None]) -> type[AsyncKernelManager]:
    class ThisPython(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            self.connection_file = os.path.join(sockets, "kernel.json")
            # Kernels that start together can pick the same TCP port; sockets in a folder of their own cannot clash.
            if sys.platform != "win32" and len(sockets) < _LONGEST_SOCKET_FOLDER:
                self.transport, self.ip = "ipc", os.path.join(sockets, "ipc")

        @property
        def kernel_spec(self) -> KernelSpec:
            argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            return KernelSpec(argv=argv, language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            await super().start_kernel(**options, **quiet, env=child_environment())
            on_start(self.provisioner.pid)  # type: ignore[union-attr]

    return ThisPython


def _cell_error(notebook: NotebookNode) -> str:
    for cell in code_cells(notebook):
        if cell.metadata.papermill.get("exception"):
            errors = [f"{out.ename}: {out.evalue}" for out in cell.outputs if out.output_type == "error"]
            source = "\n".join(f"    {line}" for line in cell.source.splitlines()[:12])
            return f"{_ANSI.sub('', ' '.join(errors))[:2000]}\nin cell [{cell.execution_count}]:\n{source}"
    return ""


def _tidy(notebook: NotebookNode) -> None:
    """Drop what changes at every run, and views of widgets that ended with the kernel."""
    notebook.metadata.papermill = {"parameters": notebook.metadata.papermill.get("parameters", {})}
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.tags:
            del cell.metadata["tags"]
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop(_WIDGET, None)
        if "outputs" in cell:
            cell.outputs = list(_with_joined_streams(cell.outputs))


def _with_joined_streams(outputs: list[NotebookNode]) -> Iterator[NotebookNode]:
    """nbclient's own joining takes quadratic time on a long line."""
    for stream, group in itertools.groupby(outputs, lambda output: output.get("name")):
        if stream is None:
            yield from group
        else:
            text = re.sub(r"(?m)^.*\r(?=[^\n])", "", "".join(output.text for output in group))
            yield NotebookNode(output_type="stream", name=stream, text=text)
