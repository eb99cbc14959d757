"""What has been released stays. Add lines to `released.txt`; never remove or change one."""

import re
from pathlib import Path

import pytest

import streamwind
from tests.support import ROOT
from tests.surface.describe import surface

RELEASED = (Path(__file__).parent / "released.txt").read_text().splitlines()


def test_nothing_released_has_been_removed_or_renamed():
    current = set(surface())
    assert [fact for fact in RELEASED if fact not in current] == []


def test_nothing_has_become_public_without_being_listed():
    assert [fact for fact in surface() if fact not in RELEASED] == []


@pytest.mark.parametrize("kind", ["command", "key", "model", "metric"])
def test_the_reference_names_each(kind):
    words = set(re.findall(r"[\w.:-]*\w", (ROOT / "docs" / "reference.md").read_text()))
    facts = [fact.split()[1:] for fact in RELEASED if fact.startswith(f"{kind} ")]
    names = {
        fact[-1] if kind == "command" else fact[0].removeprefix("streamwind_") for fact in facts
    }
    assert names - words == set()


def test_the_reference_names_each_python_export():
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in streamwind.__all__ if f"`{name}" not in reference] == []
