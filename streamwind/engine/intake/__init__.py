"""In: a network's readings, in any order. Out: its hours, each closed once and in order.

`closing` decides when an hour closes, and `held_hour` keeps its readings until then.
"""
