"""The gauges that several panels read, and the ways of reading them."""

OBSERVED = "streamwind_observed_speed_meters_per_second"
HOURLY = "streamwind_hourly_speed_meters_per_second"
FORECAST = "streamwind_forecast_speed_meters_per_second"
CUT_OUT = "streamwind_cut_out_threshold_meters_per_second"
LIMIT = "streamwind_limit_meters_per_second"
CHANCE = "streamwind_cut_out_probability"

UNTIL_THE_NEXT_HOUR = "75m"  # an hour, its grace and a little more


def peak(series: str, offset: str = "") -> str:
    """The highest value since the chart's last point. A plain query would step over a storm."""
    return f"max_over_time({series}[$__interval]{offset and f' offset {offset}'})"


def standing(series: str, by: str) -> str:
    """A gauge that a restarted worker lacks until an hour closes, or else its last value.

    The last value serves only while a worker vouches for the network's three-hour forecast.
    """
    last = f"last_over_time({series}[{UNTIL_THE_NEXT_HOUR}]) and on (network) {CHANCE}"
    return f"(max by ({by}) ({series}) or max by ({by}) ({last}))"
