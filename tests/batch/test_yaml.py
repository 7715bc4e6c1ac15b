import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import pvnb
from pvnb.batch.parameters._yaml import parse_yaml


def layers(first, layer, count):
    """Anchors, each made of aliases of the one before."""
    return "[&a0 " + first + "".join(f", &a{k + 1} " + layer.replace("*", f"*a{k}") for k in range(count)) + "]"


LISTS = layers("[1, 1, 1, 1, 1, 1, 1, 1, 1]", "[*, *, *, *, *, *, *, *, *]", 6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LISTS, "aliases"),
        (layers("{a: 1}", "{<<: [*, *, *, *, *, *, *, *, *]}", 6), "aliases"),
        (layers("x" * 10_000, "[*, *, *, *, *, *, *, *, *]", 4), "aliases"),
        (layers("[1]", "[*]", 100), "50 levels"),
        ("[" * 200 + "]" * 200, "50 levels"),
        ("{a: " * 100_000, "50 levels"),
        ("&a [*a]", "its own anchor"),
        ("&a {<<: *a}", "its own anchor"),
        ("9" * 5000, "Cannot read"),
        ("!!bool maybe", "Cannot read"),
        ("!!timestamp noon", "Cannot read"),
        ("{a: 1, a: 2}", "a is given twice"),
        ("#" * 10_000_001, "10 MB"),
    ],
    ids=lambda text: text[:24],
)
@pytest.mark.parametrize("rows", [False, True])
def test_what_would_grow_beyond_use_is_refused(text, words, rows):
    with pytest.raises(pvnb.InputError, match=words):
        parse_yaml(text, "sets.yaml", **({"rows": True} if rows else {}))


def test_many_rows_may_share_an_anchor_up_to_a_limit_of_their_own():
    def sharing(rows):
        return f"- &base {{voltage: {[1] * 5000}, seed: 0}}\n" + "- {<<: *base, seed: 1}\n" * rows

    assert parse_yaml(sharing(200), "sets.yaml", rows=True) == yaml.safe_load(sharing(200))
    with pytest.raises(pvnb.InputError, match="5,000,000 in all"):
        parse_yaml(sharing(1001), "sets.yaml", rows=True)


def test_merges_within_merges_may_override():
    text = "- &a {p: 1, q: 1}\n- {<<: &b {<<: *a, p: 2}, q: 3}\n- *b"
    assert parse_yaml(text, "sets.yaml") == [{"p": 1, "q": 1}, {"p": 2, "q": 3}, {"p": 2, "q": 1}]


@given(st.recursive(st.integers(), lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from("abc"), inner)))
def test_what_pyyaml_writes_with_anchors_is_read_back(part):
    value = [part, {"again": part}, [part, part]]
    assert parse_yaml(yaml.safe_dump(value), "sets.yaml") == value


@pytest.mark.parametrize("words", [["--sets", "sets.yaml"], ["-p", "values", LISTS]], ids=["file", "value"])
def test_nested_aliases_are_bad_input_at_the_command_line(words, cli, tmp_path, make_notebook):
    (tmp_path / "sets.yaml").write_text(f"- values: {LISTS}")
    done = cli("sweep", make_notebook("mine", "values = []"), *words, "--out", "out")
    assert done.returncode == 2 and "aliases" in done.stderr and not (tmp_path / "out").exists()
