"""In: a `Table`. Out: its `Provider`, which holds what that source's files mean but don't say.

A new source is one entry in `catalogue`.
"""
