"""Laplace inference for latent Gaussian models with an AR(1) field and regression effects.

`fields` and their `solvers` make up a `problem`. `latent` solves it for given hyperparameters, and
`hyperparameters` finds those.
"""
