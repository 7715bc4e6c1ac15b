"""The options that several commands take."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from pvnb.errors import InputError

Pairs = Sequence[tuple[str, str]]

PATH = click.Path(path_type=Path)
parameter_option = click.option(
    "-p", "pairs", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter of the notebook. Repeatable."
)
input_option = click.option(
    "--input",
    "inputs",
    type=PATH,
    multiple=True,
    metavar="PATH",
    help="A file or folder that your notebook reads without naming it.",
)
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address.")
fits_out_option = click.option("--out", type=PATH, metavar="FILE", help="Write the fits as .csv or .json.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def parameters(pairs: Pairs) -> dict[str, Any]:
    from pvnb.batch.parameters._declared import Typed

    names = [name for name, _ in pairs]
    if len(set(names)) < len(names):
        raise InputError(f"{max(names, key=names.count)} is set twice. Give each parameter once.")
    return {name: Typed(value) for name, value in pairs}


def check_suffix(flag: str, path: Path | None, suffixes: Sequence[str]) -> None:
    if path and path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} takes a file that ends in {' or '.join(suffixes)}, not {path}.")


def check_not_overwritten(file: Path | None, out: Path | None) -> None:
    if file and out and out.resolve() == file.resolve():
        raise InputError(f"{out} is the file to read, so it is not overwritten. Choose another name.")
