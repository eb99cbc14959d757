"""What the dashboards' queries give over hours and weeks, by Prometheus's own test of queries."""

import yaml

from tests.monitoring.tools import dashboards, interpolate, panels, run

AT = 'network="n",station="A"'
FORECAST = "streamwind_forecast_speed_meters_per_second"


def query(dashboard, title, legend=None, **chosen):
    (panel,) = [p for p in panels(dashboards()[dashboard]) if p["title"].startswith(title)]
    target = next(
        t for t in panel["targets"] if legend in (None, t.get("legendFormat"), t["refId"])
    )
    return interpolate(target["expr"], **{"network": "n", "station": "A", **chosen})


def check(folder, interval, series, *cases):
    """Each case is a query, a time, and the value for each set of labels."""
    test = {
        "interval": interval,
        "input_series": [{"series": name, "values": values} for name, values in series.items()],
        "promql_expr_test": [
            {
                "expr": expression,
                "eval_time": at,
                "exp_samples": [{"labels": labels, "value": v} for labels, v in wanted.items()],
            }
            for expression, at, wanted in cases
        ],
    }
    file = folder / "cases.yml"
    file.write_text(yaml.safe_dump({"evaluation_interval": interval, "tests": [test]}))
    assert "SUCCESS" in run("promtool", "test", "rules", file)


def test_a_peak_of_one_hour_is_drawn_in_a_chart_of_a_week(tmp_path):
    """The chart has a point every three hours, and none of them falls in the storm."""
    series = {
        f"streamwind_hourly_speed_meters_per_second{{{AT}}}": "6x1204 28x11 6x800",
        f"streamwind_alert_level{{{AT}}}": "0+0x1204 4x11 0+0x800",
    }
    wind = query("operations", "Wind at", "Hourly mean", __interval="3h")
    levels = query("operations", "Alert levels", __interval="3h")
    check(
        tmp_path,
        "5m",
        series,
        (f"max_over_time(({wind})[7d:3h])", "7d", {"{}": 28}),
        (f"max_over_time(({levels})[7d:3h])", "7d", {'{station="A"}': 4}),
        ("max(max_over_time(streamwind_alert_level[7d:3h]))", "7d", {"{}": 0}),
    )


def test_the_band_lies_under_the_hour_that_it_forecast(tmp_path):
    """The wind is the hour's number, and every forecast is right."""
    series = {
        f"streamwind_hourly_speed_meters_per_second{{{AT}}}": " ".join(
            f"{n}x11" for n in range(1, 9)
        ),
        f'{FORECAST}{{{AT},horizon="3",level="0.5"}}': " ".join(f"{n + 3}x11" for n in range(1, 9)),
    }
    lines = [
        query("operations", "Wind at", legend, horizon="3", __interval="10m")
        for legend in ("Hourly mean", "Median")
    ]
    check(tmp_path, "5m", series, *[(line, "5h30m", {"{}": 6}) for line in lines])


def test_the_outlook_outlasts_a_restart_but_not_its_forecast(tmp_path):
    """The second worker has the stored chance alone, until that expires too."""
    series = {
        f'{FORECAST}{{{AT},horizon="24",level="0.5",instance="a"}}': "17 stale",
        f'streamwind_cut_out_probability{{{AT},horizon="3",instance="b"}}': "_ 0.1x29 stale",
    }
    median = query("operations", "The outlook", "B")
    check(tmp_path, "1m", series, (median, "20m", {'{horizon="24"}': 17}), (median, "40m", {}))


def colour(panel, value):
    """As Grafana chooses it: by a mapping for no data, or else by the thresholds."""
    defaults = panel["fieldConfig"]["defaults"]
    if value is None:
        (mapping,) = [m["options"] for m in defaults["mappings"] if m["type"] == "special"]
        assert mapping["match"] == "null+nan"
        return mapping["result"]["color"]
    steps = defaults["thresholds"]["steps"]
    return [step["color"] for step in steps if step["value"] is None or value >= step["value"]][-1]


def test_operations_turns_red_when_the_last_worker_dies(tmp_path):
    series = {
        'streamwind_network_up{network="n",instance="a"}': "1 stale",
        'streamwind_ready{instance="a"}': "1 stale",
        'streamwind_configured_networks{instance="a"}': "1 stale",
    }
    served = query("operations", "Networks served")
    check(tmp_path, "1m", series, (served, "0m", {"{}": 1}), (served, "1m", {"{}": 0}))
    first = panels(dashboards()["operations"])[0]
    assert (first["title"], colour(first, 1), colour(first, 0)) == (
        "Networks served",
        "green",
        "red",
    )


def test_no_data_is_never_green():
    figures = [p for board in dashboards().values() for p in panels(board) if p["type"] == "stat"]
    assert {colour(panel, None) for panel in figures} == {"dark-red"}


def test_the_maps_markers_have_a_symbol_and_read_columns_that_exist():
    (panel,) = [p for p in panels(dashboards()["operations"]) if p["type"] == "geomap"]
    (layer,) = panel["options"]["layers"]
    style, location = layer["config"]["style"], layer["location"]
    assert style["symbol"] == {"mode": "fixed", "fixed": "img/icons/marker/circle.svg"}
    (names,) = [
        t["options"]["renameByName"] for t in panel["transformations"] if t["id"] == "organize"
    ]
    read = {style[part]["field"] for part in ("color", "size", "text")}
    assert read | {location["latitude"], location["longitude"]} <= set(names.values())
