"""In: a `Table` and its chosen columns. Out: arrays in UTC, m/s and degrees, a value for each row.

What a file leaves unsaid is settled here: the unit in `unit_guess`, the order of day and month in
`dates`, and the zone and the records' length in `utc_intervals`.
"""
