"""What a service would publish for simulated wind, and boards inside the test's own process."""

import math
import threading
import time
from contextlib import contextmanager

from streamwind.board.follower import Follower
from streamwind.board.latest import Latest
from streamwind.datasets.storm import simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.network.runs import in_order_known, known_at
from streamwind.service.records import encoding, status
from streamwind.service.stream import NetworkStream, Uncommitted


def published(network, settings, hours, start):
    """Yield the statuses, the newest forecasts and the alerts so far, after each of `hours`."""
    span = math.ceil(max(hours)) + 2
    wind = with_turbines(network, simulate(network, span, start=start))
    records = in_order_known(wind, simulate_runs(network, span, start=start))
    stream, forecasts, alerts = NetworkStream(network, settings, 600, 3600.0 * start), [], []
    stops = sorted(3600 * (start + hour) for hour in hours)
    for record in records:
        now = known_at(record)
        if stops and now > stops[0]:
            stops.pop(0)
            yield status.records(stream.engine), forecasts, list(alerts)
        stream.take(record, {}, now)
        while stream.close_next(now + 1, caught_up=True):
            pass
        work, stream.uncommitted = stream.uncommitted, Uncommitted()
        forecasts = work.forecasts or forecasts
        alerts += map(encoding.encode, work.alerts)


def holding(statuses, forecasts=(), alerts=()):
    latest, now = Latest(), time.time()
    latest.load({key.encode(): (value, now) for key, value in statuses.items()})
    for value in forecasts:
        latest.take_forecast(value, now)
    for value in alerts:
        latest.take_alert(value)
    latest.answered()
    return latest


@contextmanager
def following(kafka, models=1):
    latest, stop = Latest(), threading.Event()
    thread = threading.Thread(target=Follower(kafka, latest, models, 0).run, args=[stop])
    thread.start()
    try:
        yield latest
    finally:
        stop.set()
        thread.join()
