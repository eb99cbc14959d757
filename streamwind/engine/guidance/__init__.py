"""In: a weather model's runs, in any order. Out: the wind that they foretell at each station.

`held_runs` keeps the newest value that is available for each hour. `downscaling` learns what such
a value means at the station, and `health` whether the feed is sound. `local_wind` describes the
result to the models, and `feed` is the engine's handle on it all.
"""
