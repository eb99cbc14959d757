"""The state of earlier releases, rewritten in today's format.

Nothing here imports the models: a step describes its two formats for good, whatever comes later.
"""

import numpy as np

from streamwind.state import State


def upgrade(state: State, version: int) -> State:
    """`state` is an engine's, a River forecaster's, or one of the service's."""
    if version < 2:
        _from_format_1(state)
    return state


def _from_format_1(state: State) -> None:
    """Format 2 has new keys, follows ten-minute wind, and names the columns of its regressions."""
    if "gate" in state:
        _rename(state, gate="intake")
        for kind in ("open", "closed", "amended"):
            for held in state["intake"][kind].values():
                _rename(held, doubted="contradicted")
                held["records"] = [[*record, None] for record in held["records"]]  # no power
        hour, closed_at = state["intake"]["clock"], state["intake"]["closed_at"]
        state["intake"]["intervals"] = {
            "clock": hour and 60 * hour,
            "next_due": [],
            "closed_at": closed_at,
        }
        _alerts(state["alerts"], hour)
    if "history" in state:
        _alerts(state["alerts"], state["history"]["hour"])
    if "engine" in state:
        _from_format_1(state["engine"])
    if "tracks" in state:
        _rename(state, tracks="models")
        for scored in state["models"].values():
            if "calibrator" in scored["model"]:
                _online_model(scored["model"], state["stations"])


def _alerts(alerts: State, hour: int | None) -> None:
    """Format 1 knew of no wind within the hour, and had learned no limit."""
    _rename(alerts, floor="latched")
    seen, stations = 60 * alerts["seen_hour"], len(alerts["stations"])
    heard_at = np.minimum(seen, 60 * (hour or 0))
    alerts |= {
        "clock": hour and 60 * hour,
        "speed": np.full(stations, np.nan),
        "heard_at": np.where(heard_at > 0, heard_at, np.nan),
        "by_ten_minutes": np.zeros(stations, dtype=bool),
        "as_of": np.full(stations, -np.inf),
        "changes": np.zeros(stations, dtype=np.int64),
        "at_risk": np.where(alerts["levels"] == 4, 1, alerts["probability"]),
        "calm_since": np.full(stations, np.inf),
        "before_cut_out": np.zeros((2, stations)),
        "causes": [],
        "limits": {"ratios": {"total": np.zeros((2, stations)), "count": np.zeros((2, stations))}},
    }


def _online_model(model: State, stations: list[str]) -> None:
    _rename(model, observer="nowcaster")
    field = model["nowcaster"]["field"]
    _rename(field, weights="ridge", reviewed="learned_until")
    field["ridge"]["columns"] = {"shared": ["last_reading", "field_now", "field_then"]}
    if "signals" not in model:
        _calibrator(model["calibrator"], _POSTPROCESSED_BASE)
        return
    _calibrator(model["calibrator"], _ADAPTIVE_BASE)
    _rename(model, signals="climatology", journal="pending")
    _rename(model["climatology"], habit="diurnal_change")
    neighbours = [[stations[other] for other in row] for row in model.pop("neighbours")]
    columns = {"shared": _ADAPTIVE, "per_neighbour": _PER_NEIGHBOUR, "neighbours": neighbours}
    model["ridge"]["columns"] = columns
    _pending(model["pending"], inputs=columns)


def _calibrator(calibrator: State, base: list[str]) -> None:
    _rename(calibrator, blend="centre", journal="pending")
    calibrator["warm_up"] = {"repeats": calibrator.pop("repeats")}
    _rename(calibrator["calms"], odds="ridge")
    _rename(calibrator["spread"], size="ridge", recent_miss="recent_error")
    ridges = {
        "calm_inputs": (calibrator["calms"]["ridge"], _CALM),
        "centre_inputs": (calibrator["centre"], base + _CENTRE),
        "spread_inputs": (calibrator["spread"]["ridge"], _SPREAD),
    }
    for ridge, names in [*ridges.values(), *((r, _TAILS) for r in calibrator["tails"].values())]:
        ridge["columns"] = {"shared": names}
    _pending(calibrator["pending"], **{key: ridge["columns"] for key, (ridge, _) in ridges.items()})


def _pending(pending: State, **columns: State) -> None:
    _rename(pending, noted="issued")
    _rename(pending["issued"], move="change", step="volatility", blend_inputs="centre_inputs")
    pending["columns"] = columns


def _rename(table: State, **names: str) -> None:
    for old in names.keys() & table.keys():
        table[names[old]] = table.pop(old)


def _parts(name: str, parts: list[str]) -> list[str]:
    return [f"{name}.{part}" for part in parts]


# Format 1's columns, in order.
_HARMONICS = ["sin1", "cos1", "sin2", "cos2", "sin3", "cos3"]
_COMPONENTS, _SPANS = ["east", "north"], ["hour", "hours", "day"]
_DIURNAL = ["days_1h", "days_2h", "days_3h", "weeks_1h", "weeks_2h", "weeks_3h"]
_TRENDS = _parts("trend", ["last_change", "change_before", "above_hours_mean", "above_day_mean"])
_LOCAL = [*_TRENDS, "trend.anomaly", "veer", *_parts("diurnal_change", _DIURNAL)]
_ADAPTIVE = [
    *("constant", "deficit", "gustiness", *_parts("wind_shift", _COMPONENTS)),
    *(*_parts("time_of_day", _HARMONICS), *_parts("anomaly_by_time", _HARMONICS[:2])),
    *(*_parts("wind", _COMPONENTS), *_parts("direction", _HARMONICS[:4]), *_LOCAL),
    *(f"nearby_{name}" for name in _LOCAL),
    *(f"upwind_{name}" for name in [*_TRENDS, "trend.anomaly", "deficit", "gustiness"]),
    *_parts("anomaly_by_diurnal_change", _DIURNAL[3:]),
]
_PER_NEIGHBOUR = ["anomaly", "above_hours_mean", *_parts("wind", _COMPONENTS)]
_ADAPTIVE_BASE = ["base_change", "nearby_base_change"]
_POSTPROCESSED_BASE = ["base_change", "base_change_at_1h", "nearby_base_change", "base_residual"]
_CALM = [
    *("constant", "margin", "log_margin", "log_usual_share", "calm_now", "recent_calms"),
    *_parts("time_of_day", _HARMONICS[:2]),
]
_CENTRE = [
    *(*_TRENDS, "anomaly", "constant", "calm", "light_wind", "base_by_speed"),
    *("base_by_recent_error", "high_anomaly", "high_by_last_change", "high_by_rise", "strong_wind"),
]
_TAILS = [
    *("constant", *_parts("recent_error", _SPANS)),
    *("log_centre", "change", "anomaly", "high_anomaly"),
]
_SPREAD = [
    *(*_TAILS, "size_of_change", *_parts("nearby_error", _SPANS)),
    *("log_speed", "volatility", "calm", "after_gap", *_parts("time_of_day", _HARMONICS[:4])),
    *(*_parts("heading", _COMPONENTS), "turn", "gust"),
]
