"""A program written against a release keeps working: tests/released/ lists what each release offered."""

import copy
import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def today(root):
    return runpy.run_path(str(HERE / "public_surface.py"))["surface"](root)


def breaks(released, today):
    for part, entries in released.items():
        for name, old in entries.items():
            new = today[part].get(name)
            if new is None or not set(old) <= set(new):
                yield name
            elif part == "names":
                by_place = [argument for argument in old if " POSITIONAL" in argument]
                newly_required = [a for a in set(new) - set(old) if len(a.split()) == 2 and " VAR_" not in a]
                if new[: len(by_place)] != by_place or newly_required:
                    yield name


@pytest.mark.parametrize("release", sorted(HERE.glob("released/*.json")), ids=lambda path: path.stem)
def test_all_that_was_released_is_still_there(release, today):
    assert list(breaks(json.loads(release.read_text()), today)) == []


@pytest.mark.parametrize(
    ("part", "name", "change"),
    [
        ("names", "pvnb.fit_curve", lambda arguments: arguments.pop()),
        ("names", "pvnb.fit_curve", lambda arguments: arguments.append("start KEYWORD_ONLY")),
        ("names", "pvnb.Curve", lambda arguments: arguments.reverse()),
        ("flags", "fit", lambda flags: flags.remove("--cells")),
        ("notebooks", "02_de_rtc_france", lambda parameters: parameters.remove("seed")),
    ],
)
def test_a_break_is_noticed(today, part, name, change):
    changed = copy.deepcopy(today)
    change(changed[part][name])
    assert list(breaks(today, changed)) == [name]
