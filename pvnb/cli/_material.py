"""The options that say what the cells are made of."""

import click

from pvnb.device._technology import TECHNOLOGIES

technology_option = click.option("--technology", metavar="NAME", help=f"{', '.join(TECHNOLOGIES)}. Default: silicon.")
band_gap_option = click.option("--band-gap", type=float, metavar="EV", help="In place of the technology's own.")
