"""Name an option as the running command does."""

import re

import click

from pvnb.errors import Wording, in_python


def flags_of(command: click.Command | None) -> Wording:
    flags = {
        parameter.name: parameter.opts[0]
        for parameter in (command.params if command else ())
        if isinstance(parameter, click.Option)
    }

    def wording(name: str, value: str | None) -> str:
        if name not in flags:
            return in_python(name, value)
        if value in (None, "True"):
            return flags[name]
        if pair := re.fullmatch(r"\((\S+), (\S+)\)", str(value)):
            return f"{flags[name]} {pair[1]} {pair[2]}"
        return f"{flags[name]} {value}" if re.fullmatch(r"[\w./+-]+", str(value)) else f'{flags[name]} "{value}"'

    return wording


def in_flags() -> Wording:
    return flags_of(click.get_current_context().command)
