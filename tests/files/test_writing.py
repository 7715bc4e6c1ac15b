import io
import os

import pandas as pd
import pytest

from pvnb.files._writing import csv_text, unguard, write_atomically


def test_formulas_become_text_and_come_back():
    texts = ["=1+1", "+A1", "-x", "@sum", "'=kept", "it's", "-1.5"]
    written = pd.read_csv(io.StringIO(csv_text(pd.DataFrame({"=name": texts, "value": -2.5}))))
    assert list(written["'=name"][:4]) == ["'=1+1", "'+A1", "'-x", "'@sum"]
    assert list(map(unguard, written["'=name"])) == texts
    assert (written.value == -2.5).all()


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a.csv", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="a.csv"):
        write_atomically(tmp_path / "a.csv", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "old")]
