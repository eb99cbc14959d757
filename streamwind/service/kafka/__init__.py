"""The broker's side of the service.

In: the `[kafka]` settings, and the records, state and offsets to commit together.
Out: connected clients, this worker's partitions, and the state last committed for each.
"""
