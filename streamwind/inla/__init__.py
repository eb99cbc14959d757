"""Laplace inference for latent Gaussian models with an AR(1) field and regression effects.

Read in this order: `model` states the problem, `laplace` finds the latent mode for given
hyperparameters, `fit` finds the hyperparameters, and `posterior` turns a fit into forecasts.
"""
