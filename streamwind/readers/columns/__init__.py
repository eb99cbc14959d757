"""In: a `Table`. Out: which of its columns hold the time, the station, the wind and the power.

`labels` reads a column's name with the words of `vocabulary`. Each `find_` module chooses among
the columns, by name and by content. Before that, `stacked_header` and `pivot` give each quantity
a column with a name of its own. In a wide table, `wide_stations` finds the stations and
`station_marks` their further columns.
"""
