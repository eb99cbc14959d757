"""Format 1's state loses nothing on its way to today's format."""

from collections import Counter

import numpy as np
import pytest

from streamwind.engine import snapshot
from tests.service.stored_state import FOLDER, read


def stored(name):
    records = read(FOLDER / "0.1.0.zip")
    chunks = sum(key.startswith(f"{name}#") for key in records)
    return b"".join(records[f"{name}#{index}"] for index in range(chunks))


def values(state):
    if isinstance(state, dict | list):
        return sum(map(values, state.values() if isinstance(state, dict) else state), Counter())
    return Counter([state.tobytes() if isinstance(state, np.ndarray) else repr(state)])


@pytest.mark.parametrize("name", ["network/line/engine", "network/line/stream"])
def test_every_stored_value_is_still_there(monkeypatch, name):
    upgraded = snapshot.decode(stored(name))
    monkeypatch.setattr(snapshot, "upgrade", lambda state, _: state)
    original = snapshot.decode(stored(name))
    if "tracks" in original:  # the neighbours' indices have become their names
        indices = original["tracks"]["adaptive"]["model"].pop("neighbours")
        named = upgraded["models"]["adaptive"]["model"]["ridge"]["columns"]["neighbours"]
        assert named == np.array(original["stations"])[indices].tolist()
    assert len(values(original)) > 5
    assert values(original) - values(upgraded) == Counter()
