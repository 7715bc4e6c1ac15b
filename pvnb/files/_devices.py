"""The forms in which a notebook's `device` parameter may be given."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pvnb._checks import unknown
from pvnb.device import Curve, Datasheet, load_curve, load_datasheet
from pvnb.errors import InputError

_Built = TypeVar("_Built")


def as_datasheet(device: str | Mapping[str, Any] | Datasheet) -> Datasheet:
    """A built-in module's name, or the keywords of `Datasheet`."""
    if isinstance(device, Datasheet):
        return device
    return _call(Datasheet, device) if isinstance(device, Mapping) else load_datasheet(device)


def as_curve(device: str | Mapping[str, Any] | Curve) -> Curve:
    """A built-in curve's name, or the keywords of `Curve`."""
    if isinstance(device, Curve):
        return device
    return _call(Curve, device) if isinstance(device, Mapping) else load_curve(device)


def _call(build: Callable[..., _Built], keywords: Mapping[str, Any]) -> _Built:
    accepted = inspect.signature(build).parameters
    for name in keywords:
        if name not in accepted:
            raise unknown("device value", name, accepted)
    missing = [name for name, value in accepted.items() if value.default is value.empty and name not in keywords]
    if missing:
        raise InputError(f"The device lacks {', '.join(missing)}. Add it to the numbers given.")
    return build(**keywords)
