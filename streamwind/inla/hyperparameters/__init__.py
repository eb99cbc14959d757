"""In: a model, and where its last fit ended. Out: θ's posterior mode, or an average over θ.

`fit` follows the mode from hour to hour, with `optimise` and its `gradient`. `integrate` averages.
"""
