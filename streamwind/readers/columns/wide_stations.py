"""Whether the columns of a table are stations. They are taken to be so only on evidence."""

import re
from collections.abc import Collection

import numpy as np

from streamwind.arrays import Floats
from streamwind.network.units import FASTEST
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import Label, fold, words
from streamwind.readers.names.vocabulary import IDENTIFIER, SENSOR, VALUE, WEATHER

# The share of an unnamed column that must be possible speeds; by judgement, to allow for spikes.
_LEAST_POSSIBLE = 0.95
# Masts reach about 200 m, and lidars report round heights up to 500 m. Higher numbers are stations.
_HIGHEST_MAST, _HIGHEST_LIDAR = 200, 500
# By judgement: a summit has some three times a valley's wind. Fewer rows than this show no level.
_MOST_RATIO, _FEWEST_ROWS = 6, 6
# Over a day, neighbours' winds rise and fall together, by a fifth of their mean or more.
_ROWS_OF_A_DAY, _LEAST_CORRELATION, _LEAST_VARIATION = 24, 0.3, 0.2


def stations_of_speeds(
    table: Table, labels: list[Label], speeds: list[int], free: list[int], known_language: bool
) -> dict[str, int]:
    """Each station's column, if what tells the speeds' names apart is no sensor."""
    found = {labels[i].rest: i for i in speeds}
    # With only units to go by, every column must be a speed and have a name.
    sure = all(labels[i].rank for i in speeds) or (
        speeds == [i for i in free if table.names[i]] and _are_names(found, known_language)
    )
    return found if sure and len(found) == len(speeds) and not are_sensors(found) else {}


def stations_of_bare_names(
    table: Table, labels: list[Label], free: list[int], known_language: bool
) -> dict[str, int]:
    """Each station's column, if no name speaks of wind but all columns look like it."""
    columns = [i for i in free if table.names[i]]
    found = {table.names[i]: i for i in columns}
    if (
        not len(found) == len(columns) > 1
        or any(labels[i].role in ("other", "direction", "gust") for i in columns)
        or not _are_names(found, known_language)
        or any(re.search(r"[(\[°%]|^column \d", name) for name in found)
        or any(VALUE.fullmatch(n.lower()) or IDENTIFIER.fullmatch(n.lower()) for n in found)
        or not all(_could_be_speed(table, i) for i in columns)
    ):
        return {}
    values = np.array([(sample := table.sample(i)).numbers()[sample.codes] for i in columns])
    values[~((values >= 0) & (values <= FASTEST))] = np.nan
    values = values[(~np.isnan(values)).sum(axis=1) >= _FEWEST_ROWS]
    if _are_of_one_series(found):
        return found
    return found if _share_a_level(values) and (_look_alike(found) or _blow_alike(values)) else {}


def are_sensors(rests: Collection[str]) -> bool:
    """Whether what tells columns apart is a height, a boom or a channel."""
    if all(rest.isascii() and rest.isdigit() for rest in rests):
        return all(
            n <= _HIGHEST_MAST or (n <= _HIGHEST_LIDAR and n % 10 == 0) for n in map(int, rests)
        )
    return {*rests} <= {*"NSEW"} or any(
        re.search(r"\d ?(m|ft)(?![a-z])|^Ch\d", rest)
        or all(word[0].isdigit() or SENSOR.fullmatch(word) for word in words(rest))
        for rest in rests
    )


def _are_names(names: Collection[str], known_language: bool) -> bool:
    """In a language that we don't know, two words may well be mean and gust."""
    weather = sum(bool(WEATHER.fullmatch(fold(re.split(r"[_ ]", name)[0]))) for name in names)
    codes = all(name.isupper() or name.isdigit() for name in names)
    return 2 * weather < len(names) and (known_language or codes)


def _are_of_one_series(names: Collection[str]) -> bool:
    """`209` and `210`, or `WTG01` and `WTG02`."""
    return len({re.sub(r"\d+", "0", name) for name in names}) == 1


def _look_alike(names: Collection[str]) -> bool:
    """Codes of one length, or else words; but not a mixture such as `t2m` and `sp`."""
    if len({(len(name), name.isupper()) for name in names}) == 1:
        return True
    return all(
        name[0].isupper() or name.isdigit() or re.match(r"[^\W\d_]{4}|\w+[ _-]\w{3}", name)
        for name in names
    )


def _share_a_level(values: Floats) -> bool:
    """`values` are (columns, rows). A few sensors of many may be stuck."""
    if len(values) < 2:
        return True
    means = np.nanmean(values, axis=1)
    alike = means * _MOST_RATIO >= np.quantile(means, 0.75, method="higher")
    return bool(alike.mean() > 2 / 3)


def _blow_alike(values: Floats) -> bool:
    if len(values) < 2 or values.shape[1] < _ROWS_OF_A_DAY:
        return False
    means, spreads = np.nanmean(values, axis=1), np.nanstd(values, axis=1)
    if np.median(spreads) < _LEAST_VARIATION * np.median(means):
        return False
    scores = np.nan_to_num((values - means[:, None]) / np.maximum(spreads, 1e-9)[:, None])
    count = len(scores)
    return bool((scores.sum(axis=0).var() - count) / (count * (count - 1)) > _LEAST_CORRELATION)


def _could_be_speed(table: Table, index: int) -> bool:
    sample = table.sample(index)
    values = sample.numbers()
    missing = sample.matching(r"(?i)|n/?a|nan|null|m|-*|-?9{2,}([.,][09]+)?")
    possible = missing | ((values >= 0) & (values <= FASTEST))
    return bool(possible[sample.codes].mean() > _LEAST_POSSIBLE)
