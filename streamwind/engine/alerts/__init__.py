"""In: the wind, the power and the forecasts. Out: an alert for each change of a station's level.

`thresholds` are the configured limits at each sensor. `stops` are recognised from power, and teach
the `stop_curve`; with it, `limits` say where each station really stops. `levels` begin and end by
the chance of that, `farms` add the chances up, and `alerting` runs them all and words each `alert`.
"""
