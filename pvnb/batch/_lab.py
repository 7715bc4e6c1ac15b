"""`pvnb lab`: JupyterLab on a copy of the notebooks."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from pvnb.batch._notebooks import bundled_notebooks
from pvnb.errors import InputError
from pvnb.files._writing import write_atomically

_START_PAGE = "00_start_here.ipynb"


def lab(folder: Path, options: Sequence[str]) -> int:
    """Copy the notebooks that `folder` lacks, and serve it until JupyterLab ends."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the notebooks.")
    for source in bundled_notebooks():
        if not (folder / source.name).exists():
            write_atomically(folder / source.name, source.read_bytes())
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}", *options]
    if not any("default_url" in option for option in options):
        command.append(f"--LabApp.default_url=/lab/tree/{_START_PAGE}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")  # as in a container, where there is no other user
    # This environment's kernel goes before a "python3" that the user has registered.
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
    # These let sliders move while a cell runs, and drop a pop-up about news that would cover them.
    settings = [str(Path(__file__).with_name("lab_settings")), os.environ.get("JUPYTER_CONFIG_PATH")]
    environment["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, settings))
    if sys.platform == "win32":
        return subprocess.call(command, env=environment)
    os.execve(sys.executable, command, environment)
