"""In: a network's readings, in any order. Out: ten-minute intervals and hours, closed in order.

`closing` decides when an hour closes, and `intervals` when each of its ten-minute intervals does.
The `buffer` keeps the records until then, each `held_hour` averages its own, and `spot_reports`
follows those that state no length.
"""
