"""In: a field's precision and the observations' curvature. Out: a factor of their sum.

`solver` says what is needed. `banded` and `cholmod` provide it, and `choice` picks one.
"""
