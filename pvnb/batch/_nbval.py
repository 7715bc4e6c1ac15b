"""The process that runs nbval on one notebook, apart from any pytest settings or plugins around it."""

import os
import sys
import threading
from pathlib import Path

import pytest


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)  # returns when the parent's end closes
    os._exit(1)


if __name__ == "__main__":
    notebook, timeout = sys.argv[1:]
    threading.Thread(target=_end_with_parent, args=[os.dup(0)], daemon=True).start()
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    os.chdir(Path(notebook).parent)
    nbval = ["-p", "nbval.plugin", "--nbval", "--nbval-current-env", "--nbval-cell-timeout", timeout]
    apart = ["-c", os.devnull, "--rootdir", ".", "--noconftest", "-p", "no:cacheprovider"]
    sys.exit(pytest.main([f"./{Path(notebook).name}", *nbval, *apart, "-x", "-q", "--disable-warnings"]))
