"""The records that the service publishes, as strict JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from streamwind.engine.issue import Issue
from streamwind.engine.settings import EngineSettings, level_name
from streamwind.hours import iso
from streamwind.models.base import Status
from streamwind.network import Network
from streamwind.network.readings import gaps_as_none
from streamwind.service.records.decoding import MAX_RECORD_BYTES, Reason
from streamwind.state import State

SCHEMA = 1
SAMPLE_DECIMALS = 2  # 0.01 m/s is finer than an anemometer reads
_NUMBER_BYTES, _SAMPLE_BYTES = 26, 7  # with their commas, and a sample below 1,000 m/s
_LAW_NUMBERS = 120  # a tabulated law's, with the other fields of a horizon
_NAME_BYTES = 10_000  # of the record's other fields, and of Kafka's own


def encode(message: dict[str, Any]) -> bytes:
    return orjson.dumps(message, option=orjson.OPT_SERIALIZE_NUMPY)


def forecasts(network: Network, issue: Issue, settings: EngineSettings) -> Iterator[bytes]:
    """One record for each published model and station."""
    levels = [level_name(level) for level in settings.quantiles]
    observed = gaps_as_none(issue.readings.speed)
    for model, forecast in issue.forecasts.items():
        # Transposed, so that each is indexed by station and then by horizon.
        means, chances = forecast.mean.T.tolist(), forecast.p_cut_out.T.tolist()
        guided = forecast.guided.T.tolist()
        quantiles = forecast.published_quantiles.T.tolist()
        samples = np.ascontiguousarray(forecast.samples(settings.samples).round(SAMPLE_DECIMALS).T)
        times = [iso(issue.hour + ahead) for ahead in range(len(forecast.p_cut_out) + 1)]
        for column, station in enumerate(network.ids):
            horizons = [
                {
                    "horizon": row + 1,
                    "valid_time": valid_time,
                    "mean": means[column][row],
                    "quantiles": dict(zip(levels, quantiles[column][row], strict=True)),
                    "p_cut_out": chances[column][row],
                    "guided": guided[column][row],
                    "distribution": forecast.law.at(row, column).parameters(),
                    "samples": samples[column, row] if row < samples.shape[1] else [],
                }
                for row, valid_time in enumerate(times[1:])
            ]
            yield encode(
                {
                    "schema": SCHEMA,
                    "network": network.name,
                    "station": station,
                    "model": model,
                    "issue_time": times[0],
                    "status": Status(forecast.status[column]).label,
                    "observed": observed[column],
                    "horizons": horizons,
                }
            )


def largest_forecast_bytes(settings: EngineSettings) -> int:
    """A bound on a forecast record, in which a number takes at most `_NUMBER_BYTES`."""
    each_horizon = (2 * len(settings.quantiles) + _LAW_NUMBERS) * _NUMBER_BYTES
    samples = settings.samples * min(settings.sample_hours, settings.horizon) * _SAMPLE_BYTES
    return _NAME_BYTES + settings.horizon * each_horizon + samples


def origin(record: Any) -> State:
    """What a dead letter says of the record that it stands for."""
    return {
        "topic": record.topic,
        "partition": record.partition,
        "offset": record.offset,
        "value": record.value[:MAX_RECORD_BYTES].decode(errors="backslashreplace"),
    }


def dead_letter(reason: Reason, detail: str, origin: State) -> bytes:
    return encode({"schema": SCHEMA, "reason": reason.value, "detail": detail, **origin})
