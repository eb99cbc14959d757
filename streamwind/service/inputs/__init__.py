"""Every partition of every input topic, read as one log in event time.

In: the observations and the sources, keyed in any way. Out: the records of this worker's networks,
decoded, in the order of their replay. The `reader` fetches, the `sorter` and its `decoders` fill
each partition's `queue`, and `merge` says which record goes next. Nothing that waits is stored:
`positions` count only what has gone, and `inheritance` finds them when a partition changes hands.
"""
