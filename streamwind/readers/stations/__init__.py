"""In: a stations file, frame or Python value. Out: a tuple of `Station`.

`station_list` reads a list, with its `optional_columns`, and `remote` checks its places.
`selection` matches them with the stations that were observed.
"""
