"""In: a `Table`. Out: which of its columns hold the time, the station, the wind and the power.

Each `find_` module chooses among the columns, by name and by content. `find_wind` also asks
`components` for pairs such as u and v, and `wide_stations` whether columns are stations.
"""
