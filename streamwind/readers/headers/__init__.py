"""In: rows of text. Out: a `Table` in which each quantity has a column with a name of its own.

`find_header` picks the row of names. `stacked_header` joins two such rows, and `pivot` makes
columns of a table that has a row for each parameter.
"""
