"""A pytest plugin that saves what nbval's kernel showed, so that one execution serves two judges."""

import json
import os
import sys

sys.modules.setdefault("rfc3987_syntax", None)  # as pvnb does, to start quickly


def pytest_sessionfinish(session):
    with open(os.environ["NBVAL_OUTPUTS"], "w", encoding="utf-8") as file:
        json.dump([item.test_outputs or [] for item in session.items], file)
