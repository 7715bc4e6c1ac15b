"""`make refresh`: execute the notebooks (all, or those named), and store them and results/reference/."""

import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

from pvnb.batch._notebooks import bundled_notebooks
from pvnb.batch._results import claims_of, read_records
from pvnb.batch._run import run
from pvnb.files._writing import csv_text, write_atomically

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "results" / "reference"


def main(notebooks: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, _ = run(notebooks or [str(path) for path in bundled_notebooks()], {}, Path(scratch))
        records = read_records(folder)
        if any(record["error"] for record in records.values()):
            sys.exit("A notebook failed, so nothing was replaced.")
        for name, record in records.items():
            write_atomically(ROOT / "notebooks" / record["notebook"], (folder / name / record["notebook"]).read_bytes())
            shutil.rmtree(REFERENCE / name, ignore_errors=True)
            for file in (*record["tables"].values(), *record["figures"].values()):
                write_atomically(REFERENCE / name / file, (folder / name / file).read_bytes())
    claims = claims_of(records)
    if notebooks:
        others = pd.read_csv(REFERENCE / "claims.csv", dtype=str, keep_default_na=False)
        claims = pd.concat([others[~others.notebook.isin(records)], claims]).sort_values("notebook", kind="stable")
    write_atomically(REFERENCE / "claims.csv", csv_text(claims))


if __name__ == "__main__":
    main(sys.argv[1:])
