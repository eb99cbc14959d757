"""In: the engine's issues. Out: how its alerts fared, as `scores.json` says it.

The `timeline` lays wind, power and levels on one grid. `verification` holds the levels against
stops or the wind, beside a speed rule, and counts their `pages`. `trade_off` does so for levels
that were not set, and recommends some. `published` runs them all, and keeps `storms` to draw.
`farms` notes each farm's highest risk, and `hourly_chance` verifies the chance on hourly means.
"""
