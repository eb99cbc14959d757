"""In: a weather model's runs, in any order. Out: the wind that they foretell at each station.

`held_runs` keeps the newest value that is available for each hour. `downscaling` learns what such
a value means at the station, `health` whether the feed is sound, and `feed` joins the three.
"""
