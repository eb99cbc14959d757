"""Spot reports: records that state no length, such as an airport's at :53 or a logger's samples.

An hour's mean is that of them all. Their pace is all that tells when a station has finished one.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from streamwind.engine.intake.held_hour import HeldHour, Pace
from streamwind.network.readings import INTERVAL, SPOT, Reading

GAPS = 9  # the newest, whose median is the pace: an airport's special report then changes nothing
JITTER = 120  # seconds by which a routine report may come sooner than the hour before


def classified(reading: Reading, hours: Mapping[int, HeldHour]) -> Reading:
    """A record near the hour that states no length is a spot report if that hour has others."""
    held = hours.get(reading.hour)
    if reading.second is not None and held is not None and reading.station in held.paces:
        return reading.spot(reading.second)
    return reading


def paced(report: Reading, hours: Mapping[int, HeldHour]) -> Reading:
    """Note the station's pace in the report's hour, and return the report with its step."""
    hour, station = report.hour, report.station
    before = [s - 3600 for s in hours[hour - 1].spot_seconds(station)] if hour - 1 in hours else []
    seconds = (before + hours[hour].spot_seconds(station))[-GAPS - 1 :]
    gaps = sorted(later - earlier for earlier, later in pairwise(seconds))
    step = gaps[len(gaps) // 2] if gaps else None
    routine_to_come = bool(before) and before[-1] + 3600 > seconds[-1] + JITTER
    finished = seconds[-1] + (step or 60 * INTERVAL) > 3600 and not routine_to_come
    hours[hour].paces[station] = Pace(step, finished)
    return replace(report, step=step)


def first_samples(report: Reading, hours: Mapping[int, HeldHour]) -> list[Reading]:
    """Take back what seemed a late stamp on the hour before, if this report follows on closely."""
    held = hours.get(report.hour - 1)
    if held is None or report.span[0] > 60 or report.station not in held.just_after:
        return []
    samples, start = held.just_after.pop(report.station), 3600 * (report.hour - 1)
    return [
        Reading(report.station, report.end, SPOT, (speed, direction, gust), power, second=start + s)
        for s, (speed, direction, gust, power) in samples.items()
    ]
