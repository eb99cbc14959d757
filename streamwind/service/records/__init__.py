"""The records' formats, with no I/O.

`decoding`: an observation's bytes in; a reading, or the reason for a dead letter, out.
`near_misses`: which of a record's other fields were meant as ours.
`encoding`: forecasts, alerts and dead letters in; their JSON bytes out.
`status`: an engine in; each station's and farm's present state out.
`runs`: a weather model's run as a record, and a record of either kind decoded.
"""
