"""In: a stations file, frame or Python value. Out: a tuple of `Station`.

`selection` matches them with the stations that were observed.
"""
