"""In: a `Table` and its chosen columns. Out: arrays in UTC, m/s, degrees and kW, row by row.

What a file leaves unsaid is settled here: the unit in `unit_guess`, the order of day and month in
`dates`, and the zone and the records' length in `utc_intervals`.
"""
