"""In: a model and its hyperparameters θ. Out: the latent vector's Gaussian approximation.

`laplace` finds the mode by solving a `system`. From there come covariances in `moments`, and
forecasts in `posterior`.
"""
