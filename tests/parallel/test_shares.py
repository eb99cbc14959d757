import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamwind.parallel import shares
from streamwind.parallel.shares import share_out


@given(st.lists(st.floats(0.1, 100), max_size=40), st.floats(1, 50), st.integers(1, 64))
def test_no_part_is_given_twice_and_the_parent_counts_as_a_job(costs, own, jobs):
    found = share_out(costs, own, jobs)
    given_out = [part for share in found for part in share]
    assert len(found) < jobs and all(found)
    assert len(set(given_out)) == len(given_out) and set(given_out) <= set(range(len(costs)))


def test_the_parent_keeps_a_part_where_that_evens_the_work():
    assert share_out([1, 10, 9], 3, jobs=2) == [[0, 1]]
    assert share_out([1, 10, 9], 3, jobs=4) == [[1], [2], [0]]


def test_no_more_children_start_than_the_parent_can_keep_up_with():
    assert len(share_out([1] * 100, 20, jobs=64)) == 5


@pytest.mark.parametrize(
    ("quota", "jobs"), [("max 100000", 17), ("250000 100000", 4), ("50000 100000", 1), (None, 17)]
)
def test_a_containers_quota_limits_the_default(monkeypatch, tmp_path, quota, jobs):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(shares, "CPU_QUOTA", tmp_path / "cpu.max")
    if quota:
        shares.CPU_QUOTA.write_text(quota + "\n")
    assert shares.default_jobs() == jobs
