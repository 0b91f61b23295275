import json

import numpy as np
import pandas as pd
import pytest

from .helpers import assert_refused, write_steps


@pytest.mark.parametrize(("pause", "period"), [("MS", "12"), ("2h", "24h")])
def test_a_period_is_a_time_or_for_months_a_count(run, tmp_path, pause, period):
    rows = np.arange(144)
    sales = np.random.default_rng(0).normal(20 * (rows % 12 > 8) + 25 * (rows >= 80))
    dates = pd.date_range("2010-01-01", periods=len(rows), freq=pause)
    pd.DataFrame({"date": dates, "sales": sales}).to_csv(path := tmp_path / "a.csv", index=False)
    files = "--checkpoint", tmp_path / "state", "--format", "json"
    for _ in ("a first run", "a resumed one"):
        result = json.loads(run("detect", path, "--period", period, *files).out)
        assert [change["index"] for change in result["changes"]] == [80]
    assert run("detect", path, "--period", period, "--out", tmp_path / "a.h5").status == 0


def test_a_period_with_a_unit_needs_a_clock(run, tmp_path):
    assert_refused(run("detect", write_steps(tmp_path / "a.npy"), "--period", "7d"), "--period")


def test_a_period_must_be_positive(run, tmp_path):
    assert_refused(run("detect", write_steps(tmp_path / "a.npy"), "--period", "0"), "above 0")
