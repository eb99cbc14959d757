"""The shared inputs, each with its right answer or the question that it may draw."""

import json

import pandas as pd
import pytest

from streamwind.errors import InputError
from streamwind.readers import ReadOptions, read_observations


def test_each_shared_case_is_read_right_or_draws_its_question(shared):
    cases = sorted((shared / "cases").glob("*/case.json"))
    assert len(cases) > 30
    for path in cases:
        case, name = json.loads(path.read_text()), path.parent.name
        flags = zip(case["args"][::2], case["args"][1::2], strict=True)
        options = ReadOptions(**{flag[2:].replace("-", "_"): value for flag, value in flags})
        try:
            table = read_observations(sorted({*path.parent.iterdir()} - {path}), options).table
        except InputError as error:
            assert "may_ask" in case and case["may_ask"] in str(error), (name, error)
            continue
        assert case["expect"], name
        assert not table["time"].isin(pd.to_datetime(case.get("absent", []), utc=True)).any(), name
        assert table["station"].nunique() == case.get("stations", table["station"].nunique()), name
        for hour in case["expect"]:
            rows = table[table["time"] == pd.Timestamp(hour["time"])]
            (row,) = rows[rows["station"] == hour.get("station", rows["station"])].itertuples()
            assert row.speed == pytest.approx(hour["speed"], abs=0.01), name
            if "direction" in hour:
                assert row.direction == pytest.approx(hour["direction"], abs=1), name
