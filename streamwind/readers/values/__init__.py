"""In: a `Table` and its chosen columns. Out: arrays in UTC, m/s, degrees and kW, row by row.

What a file leaves unsaid is settled here: the unit in `unit_guess`, the order of day and month in
`dates`, the zone in `utc_intervals`, and the records' length in `record_lengths`. `quality` finds
the values that the file itself calls bad.
"""
