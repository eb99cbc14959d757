"""Pages as a pager gets them: one for each unbroken spell of a farm, or of a lone station."""

import numpy as np

from streamwind.arrays import Bools
from streamwind.network import Network


class Groups:
    """Stations that page together."""

    def __init__(self, network: Network) -> None:
        lone = [np.array([i]) for i, station in enumerate(network.stations) if not station.farm]
        members = [*network.farms.values(), *lone]
        self._order = np.concatenate(members)
        self._starts = np.cumsum([0, *map(len, members)])[:-1]

    def __len__(self) -> int:
        return len(self._starts)

    def any(self, flags: Bools) -> Bools:
        """From (rows, stations) to (rows, groups)."""
        if len(self) == len(self._order):
            return flags[:, self._order]
        return np.logical_or.reduceat(flags[:, self._order], self._starts, axis=1)


class Pages:
    """A spell is `false` if it was never near an event, and `idle` if none of its time counted."""

    def __init__(self, groups: Groups) -> None:
        self._groups = groups
        self._open = np.zeros((3, len(groups)), dtype=bool)  # on, has counted, has been near
        self._ended = self._idle = self.false = 0

    @property
    def raised(self) -> int:
        """One that still stands is among them, and is not yet false."""
        return self._ended + int(self._open[1].sum())

    @property
    def idle(self) -> int:
        return self._idle + int((self._open[0] & ~self._open[1]).sum())

    def add(self, alarm: Bools, counted: Bools, near: Bools) -> None:
        """Each is (rows, stations)."""
        if not (alarm.any() or self._open.any()):
            return
        flags = np.array([self._groups.any(f).T for f in (alarm, alarm & counted, near)])
        flags = np.concatenate([self._open[..., None], flags], axis=-1)
        group, row = np.nonzero(np.diff(flags[0], prepend=False, append=False))
        group, start, end = group[::2], row[::2], row[1::2]
        # A spell's flags, reduced between its two ends; the padding gives the last one an end.
        flat = np.pad(flags, [(0, 0), (0, 0), (0, 1)]).reshape(3, -1)
        offset = group * (flags.shape[-1] + 1)
        bounds = np.column_stack([offset + start, offset + end]).ravel()
        spells = np.logical_or.reduceat(flat, bounds, axis=1)[:, ::2]

        standing = end == flags.shape[-1]
        self._open[:] = False
        self._open[:, group[standing]] = spells[:, standing]
        _, has_counted, was_near = spells[:, ~standing]
        self._ended += int(has_counted.sum())
        self._idle += int((~has_counted).sum())
        self.false += int((has_counted & ~was_near).sum())
