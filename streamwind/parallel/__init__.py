"""A replay on several cores.

In: a pipeline that has had no reading, and its history. Out: the very issues that it gives alone.

The models' parts read only the history, and no forecast changes that. So each child process takes
the same records through an intake of its own, runs ahead with some parts, and hands back their
results hour by hour.
"""
