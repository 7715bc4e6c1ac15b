"""The `pvnb` command: argument parsing and printing only. Imports wait until needed, so that --help is quick."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from pvnb.errors import InputError

__all__ = ["main"]

_PATH = click.Path(path_type=Path)
_parameter_option = click.option(
    "-p", "pairs", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter of the notebook. Repeatable."
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="pvnb")
def _pvnb() -> None:
    """Rerun five papers on the equivalent circuit of solar cells, and fit your own data.

    Exit status: 0 done, 1 a run, fit or check failed, 2 bad input.
    """


@_pvnb.command("run")
@click.argument("notebooks", nargs=-1, metavar="[NOTEBOOK]...")
@_parameter_option
@click.option("--out", type=_PATH, metavar="DIR", help="Where results go. Default: a new folder in results/.")
def _run(notebooks: Sequence[str], pairs: Sequence[tuple[str, str]], out: Path | None) -> int:
    """Execute notebooks and score the papers' claims.

    NOTEBOOK is a path, or a name such as de_rtc_france. With none, the five papers run.

    \b
    Example: pvnb run sca_datasheet -p device st40 -p runs 20
    """
    from pvnb.batch._results import claims_of, read_records, scoreboard
    from pvnb.batch._run import run

    folder, names = run(notebooks, _parameters(pairs), out)
    records = {name: record for name, record in read_records(folder).items() if name in names}
    click.echo(scoreboard(claims_of(records)).to_string())
    click.echo(f"Results are in {folder}")
    return int(any(record["error"] for record in records.values()))


@_pvnb.command("check")
@click.argument("paths", nargs=-1, required=True, type=_PATH, metavar="PATH...")
def _check(paths: Sequence[Path]) -> int:
    """Execute notebooks again and compare with their stored outputs.

    PATH is an executed notebook, or a folder of them. nbval does the comparing.
    """
    from pvnb.batch._check import check

    failed = False
    for path, problem in check(paths):
        click.echo(f"FAILED {path}\n{problem}" if problem else f"ok     {path}")
        failed |= bool(problem)
    return int(failed)


@_pvnb.command("lab", context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, type=click.UNPROCESSED, metavar="[DIR] [JUPYTERLAB OPTIONS]")
def _lab(words: Sequence[str]) -> int:
    """Open the notebooks in JupyterLab.

    Notebooks that DIR lacks are copied there; your own versions are never replaced. DIR is ./notebooks by default.
    Options such as --no-browser or --port=8890 go to JupyterLab.
    """
    from pvnb.batch._lab import lab

    has_folder = bool(words) and not words[0].startswith("-")
    return lab(Path(words[0] if has_folder else "notebooks"), words[has_folder:])


def _parameters(pairs: Sequence[tuple[str, str]]) -> dict[str, Any]:
    from pvnb.batch._parameters import Typed

    names = [name for name, _ in pairs]
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)} is set twice. Give each parameter once.")
    return {name: Typed(value) for name, value in pairs}


def main(arguments: Sequence[str] | None = None) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _pvnb.main(arguments, prog_name="pvnb", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = 2
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        status = 2
    except OSError as error:
        where = f": {error.filename}" if error.filename else ""
        click.echo(f"Error: {error.strerror or error}{where}. Mend that, and run the command again.", err=True)
        status = 1
    except click.Abort:
        click.echo("Interrupted. What had finished is kept.", err=True)
        status = 130
    sys.exit(status)
