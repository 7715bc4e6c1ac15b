"""The `pvnb` command: argument parsing and printing only. What needs Jupyter or matplotlib is imported late."""

import contextlib
import re
import signal
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

from pvnb.batch._fit_files import Request, Unfinished, find_files, fit_files
from pvnb.device._datasheet import REQUIRED
from pvnb.device._misfit import OBJECTIVES
from pvnb.errors import InputError
from pvnb.files._curves import Reading
from pvnb.files._datasheets import datasheets_in
from pvnb.files._fits import SUFFIXES, fits_as_json, write_fits
from pvnb.files._summaries import curve_summary, datasheet_summary, tally, title_of
from pvnb.fitting import fit_datasheets
from pvnb.fitting.curve._fit import checked_options

__all__ = ["main"]

Pairs = Sequence[tuple[str, str]]

_MOST_PRINTED = 20  # of fits that go to a file too
_RUNS_KEPT = "What had finished is kept."
_PATH = click.Path(path_type=Path)
_parameter_option = click.option(
    "-p", "pairs", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter of the notebook. Repeatable."
)
_input_option = click.option(
    "--input",
    "inputs",
    type=_PATH,
    multiple=True,
    metavar="PATH",
    help="A file or folder that your notebook reads without naming it.",
)
_scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address.")
_fits_out_option = click.option("--out", type=_PATH, metavar="FILE", help="Write the fits as .csv or .json.")
_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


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
@_input_option
def _run(notebooks: Sequence[str], pairs: Pairs, out: Path | None, inputs: Sequence[Path]) -> int:
    """Execute notebooks and score the papers' claims.

    NOTEBOOK is a path, or a name such as de_rtc_france. With none, the five papers run.

    \b
    Example: pvnb run sca_datasheet -p device st40 -p runs 20
    """
    from pvnb.batch._results import load_results, scoreboard
    from pvnb.batch._run import run

    with _if_interrupted(_RUNS_KEPT):
        folder, names = run(notebooks, _parameters(pairs), out, inputs)
    results = load_results(folder)
    claims, summary = (table[table.run.isin(names)] for table in (results.claims, results.summary))
    for notebook, headlines in claims[claims.kind == "headline"].groupby("notebook"):
        click.echo(
            "\n".join([str(notebook), *(f"  {row.verdict:15}{row.claim}" for row in headlines.itertuples()), ""])
        )
    if len(board := scoreboard(claims)):
        click.echo(board.to_string(index_names=False))
    return _report_runs(summary, folder)


@_pvnb.command("sweep")
@click.argument("notebook")
@click.option(
    "--grid", multiple=True, metavar="NAME=A,B,C", help='Values to try; also 0..9, or "data/*.csv". Repeatable.'
)
@_parameter_option
@click.option("--sets", type=_PATH, metavar="FILE", help="A YAML or CSV file with a set of parameters for each run.")
@click.option("--out", type=_PATH, metavar="DIR", help="Where results go. Default: results/sweep-NOTEBOOK.")
@click.option("--jobs", type=int, metavar="N", help="Runs at once. Default: the number of cores.")
@click.option("--timeout", type=float, default=3600, show_default=True, metavar="SECONDS", help="For each run.")
@click.option("--check", is_flag=True, help="Execute each run again and compare, as pvnb check does.")
@_input_option
@_scheduler_option
def _sweep(notebook: str, grid: Sequence[str], pairs: Pairs, **options: Any) -> int:
    """Execute one notebook for many sets of parameters.

    The same command again does only what is missing, has failed or has changed.

    \b
    Example: pvnb sweep sca_datasheet --grid device=kc200gt,st40 --grid seed=0..4
    """
    from pvnb.batch._sweep import sweep
    from pvnb.batch.check._notebook import Finding
    from pvnb.batch.parameters._sets import grid_values

    if wrong := [text for text in grid if "=" not in text]:
        raise InputError(f"--grid takes NAME=A,B,C, not {wrong[0]!r}.")
    axes = _parameters([(name.strip(), values) for name, _, values in (text.partition("=") for text in grid)])
    values = {name: grid_values(text) for name, text in axes.items()}
    with _if_interrupted(_RUNS_KEPT):
        results = sweep(notebook, values, parameters=_parameters(pairs), **options)
    shown = results.summary[[*results._swept, "status", "seconds", *results._results.values()]]
    click.echo(shown.to_string(index=False, max_rows=60, na_rep="", float_format="{:.6g}".format))
    if checks := [record["check"] for record in results._records.values() if options["check"] and record.get("check")]:
        left_out = sum((Counter(check["left_out"]) for check in checks), Counter[str]())
        compared = sum(check["compared"] for check in checks)
        click.echo(f"Runs that passed the check: {len(checks)}. {Finding(compared=compared, left_out=left_out)}")
    return _report_runs(results.summary, results.folder)


@contextlib.contextmanager
def _if_interrupted(kept: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise click.Abort(kept) from None


def _report_runs(summary: pd.DataFrame, folder: Path) -> int:

    click.echo(f"Runs: {tally(summary)}. Results are in {folder}: open index.html")
    return int((summary.status != "ok").any())


@_pvnb.command("fit")
@click.argument("words", nargs=-1, required=True, metavar="FILE...")
@click.option("--cells", "cells_in_series", type=int, metavar="N", help="Cells in series. Default: 1.")
@click.option("--temp", "temp_cell", type=float, metavar="C", help="Cell temperature in °C. Default: 25.")
@click.option("--diodes", type=click.IntRange(1, 3), default=1, metavar="N", help="Default: 1.")
@click.option(
    "--objective",
    type=click.Choice(OBJECTIVES),
    default="current",
    help="The RMSE of the solved current (default) or of the residual, or the summed absolute residual.",
)
@click.option(
    "--bound",
    type=(str, float, float),
    multiple=True,
    metavar="NAME LOW HIGH",
    help="Such as: ideality 1 2. Repeatable.",
)
@click.option("--joint", is_flag=True, help="Fit all curves as repeated sweeps of one device.")
@click.option("--voltage", metavar="COLUMN", help="The voltage's column: its heading, or its number from 0.")
@click.option("--current", metavar="COLUMN", help="The current's column.")
@click.option("--voltage-unit", metavar="UNIT", help="Such as mV, where the file does not say.")
@click.option("--current-unit", metavar="UNIT", help="Such as mA or mA/cm2.")
@click.option("--area", "area_cm2", type=float, metavar="CM2", help="Turn a current density into a current.")
@click.option("--no-intervals", is_flag=True, help="Skip the 95 % intervals, which take most of the time.")
@_fits_out_option
@click.option("--plot", type=_PATH, metavar="FILE", help="Draw the fits with their residuals, as .png, .svg or .pdf.")
@_json_option
@_scheduler_option
def _fit(words: Sequence[str], out: Path | None, plot: Path | None, as_json: bool, **options: Any) -> int:
    """Fit measured I-V curves.

    FILE is a text or xlsx file as the instrument saved it (up to 50 MB), a folder, or a pattern.

    \b
    Example: pvnb fit module.csv --cells 60 --temp 45 --plot fit.png
    """

    _check_suffix("--out", out, SUFFIXES)
    _check_suffix("--plot", plot, (".png", ".svg", ".pdf"))
    fitting = {name: options.pop(name) for name in ("diodes", "objective")}
    fitting["bounds"] = {name: ends for name, *ends in options.pop("bound")}
    checked_options(**fitting)
    fitting["intervals"] = not options.pop("no_intervals")
    joint, scheduler = options.pop("joint"), options.pop("scheduler")
    request = Request(Reading(**options), fitting, joint)
    paths = find_files(words, [path for path in (out, plot) if path])
    try:
        with _if_interrupted("No fit had finished, so nothing was written."):
            table = fit_files(paths, request, scheduler)
    except Unfinished as stop:
        _report_fits(stop.table, curve_summary, out, as_json)
        kept = (
            f"What had finished is {f'kept in {out}' if out else 'printed above'}: {len(stop.table)} fits, "
            f"from {stop.table.file.nunique()} of {len(paths)} files.{' Nothing was plotted.' * bool(plot)}"
        )
        if isinstance(stop.__cause__, KeyboardInterrupt):
            raise click.Abort(kept) from None
        click.echo(kept, err=True)
        raise ConnectionError(str(stop.__cause__)) from None
    if len(paths) == 1 and not table.source[0]:
        raise InputError(_in_flags(table.message[0]))
    status = _report_fits(table, curve_summary, out, as_json)
    if plot:
        from pvnb.batch._fit_plot import write_plot

        with _if_interrupted(f"All fits are {f'kept in {out}' if out else 'printed above'}, but not plotted."):
            drawn, fitted = write_plot(table, paths, request, plot), (table.status != "failed").sum()
        if drawn < fitted or not drawn:
            click.echo(
                f"{plot} shows only the first {drawn} of {fitted} fits." if drawn else "Nothing to plot.", err=True
            )
    return status if table.source.any() else 2


@_pvnb.command("datasheet")
@click.argument("file", type=_PATH, required=False)
@click.option("--v-oc", metavar="V", help="Open-circuit voltage.")
@click.option("--i-sc", metavar="A", help="Short-circuit current.")
@click.option("--v-mp", metavar="V", help="Voltage at maximum power.")
@click.option("--i-mp", metavar="A", help="Current at maximum power.")
@click.option("--cells", "cells_in_series", metavar="N", help="Cells in series: 72 for 144 half cells.")
@click.option("--alpha-sc", metavar="A/K", help='Temperature coefficient of Isc; or with a unit: "0.05 %/K".')
@click.option("--beta-voc", metavar="V/K", help='Of Voc; or with a unit: "-0.28 %/K", "-123 mV/K".')
@click.option("--gamma-pmp", metavar="%/K", help="Of the maximum power.")
@click.option(
    "--method", type=click.Choice(["desoto", "cec"]), default="desoto", help="Meet beta_voc (default), or gamma_pmp."
)
@_fits_out_option
@_json_option
def _datasheet(file: Path | None, method: str, out: Path | None, as_json: bool, **values: Any) -> int:
    """Fit a datasheet, or a table of them.

    FILE is a CSV or xlsx table with a row per module, under headings such as Voc, Isc, Vmp, Imp and cells.

    \b
    Example: pvnb datasheet --v-oc 32.9 --i-sc 8.21 --v-mp 26.3 --i-mp 7.61 --cells 54 \\
                 --alpha-sc "3.18 mA/K" --beta-voc "-123 mV/K"
    """

    _check_suffix("--out", out, SUFFIXES)
    if file and any(value is not None for value in values.values()):
        raise InputError("Give a FILE or the values, not both.")
    if file and out and out.resolve() == file.resolve():
        raise InputError(f"{out} is the file to read, so it is not overwritten. Choose another name.")
    if not file and (missing := [name for name in REQUIRED if values[name] is None]):
        flags = ["--cells" if name == "cells_in_series" else f"--{name.replace('_', '-')}" for name in missing]
        raise InputError(f"Give a FILE, or the values. Missing: {', '.join(flags)}.")
    modules, doubts = datasheets_in(file) if file else (pd.DataFrame([values | {"name": "module"}]), [])
    for doubt in doubts:
        click.echo(f"Warning: {doubt}", err=True)
    table = fit_datasheets(modules, method=method)
    if not file and table.status[0] == "failed":
        raise InputError(table.message[0])
    return _report_fits(table, datasheet_summary, out, as_json)


def _report_fits(table: pd.DataFrame, summary: Callable[[Any], str], out: Path | None, as_json: bool) -> int:

    table["message"] = table.message.map(_in_flags)
    if out:
        write_fits(table, out)
    if as_json:
        click.echo(fits_as_json(table))
    brief = bool(out or as_json) and len(table) > _MOST_PRINTED
    for row in (table[table.status == "failed"] if brief else table).to_dict("records"):
        if row.get("source"):
            click.echo(f"{title_of(row)}: {row['source']}", err=True)
        if row["status"] != "failed" and not as_json:
            click.echo(summary(row))
        if row["message"]:
            click.echo(f"{row['status'].capitalize()}: {title_of(row)}: {row['message']}", err=True)
    if len(table) > 1:
        click.echo(f"Fits: {tally(table)}." + f" All are in {out}." * bool(out), err=True)
    return int((table.status == "failed").any())


def _check_suffix(flag: str, path: Path | None, suffixes: Sequence[str]) -> None:
    if path and path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} takes a file that ends in {' or '.join(suffixes)}, not {path}.")


def _in_flags(message: str) -> str:
    """A message that names the options of `read_curves`, with this command's flags in their place."""
    message = message.replace("With cells_in_series =", "With --cells")
    message = re.sub(r"(?<=[Pp]ass )voltage and current", "--voltage and --current", message)
    return re.sub(r"\b(voltage|current)_unit\b", r"--\1-unit", message).replace("area_cm2", "--area")


@_pvnb.command("check")
@click.argument("paths", nargs=-1, required=True, type=_PATH, metavar="PATH...")
def _check(paths: Sequence[Path]) -> int:
    """Execute notebooks again and compare with their stored outputs.

    PATH is an executed notebook, or a folder of them. On the processor and libraries that made a notebook, every number
    is compared. Elsewhere the cells tagged nbval-ignore-output are left out.
    """
    from pvnb.batch.check._check import check

    failed = False
    for path, finding in check(paths):
        click.echo(f"{'FAILED' if finding.problems else 'ok':6} {path}\n{textwrap.indent(str(finding), ' ' * 7)}")
        failed |= bool(finding.problems)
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


def _parameters(pairs: Pairs) -> dict[str, Any]:
    from pvnb.batch.parameters._declared import Typed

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
    except click.Abort as abort:
        click.echo(f"Interrupted. {abort}".strip(), err=True)
        status = 130
    sys.exit(status)
