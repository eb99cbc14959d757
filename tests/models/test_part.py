import pytest

from streamwind.models.history import History
from streamwind.models.part import Part, results


class Counter(Part):
    def __init__(self, breaks):
        self.steps, self.breaks = 0, breaks

    def step(self, history):
        self.steps += 1
        return self.steps / (not self.breaks)


def test_a_breakdown_is_raised_once_every_part_has_had_its_step():
    parts = [Counter(breaks=True), Counter(breaks=False)]
    with pytest.raises(ZeroDivisionError):
        results(parts, History(1, 1))
    assert results(parts[1:], History(1, 1)) == [2]
