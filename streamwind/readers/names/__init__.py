"""In: a column's name, or a word in a cell. Out: what it means.

`labels` reads a name with the words of `vocabulary`, and `station_marks` finds a station in it.
`compass_points` reads the names of directions.
"""
