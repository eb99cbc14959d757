"""Laplace inference for latent Gaussian models with an AR(1) field and regression effects.

Read in this order:

1. The problem: `model`, made of `likelihoods`, `priors`, `effects`, and a field from `mesh`,
   `matern` and `autoregression`.
2. Its algebra: `system`, on a `solver` that is `banded` or `cholmod`, as `choice` says.
3. The latent mode for given hyperparameters: `laplace`.
4. The hyperparameters: `fit`, by `optimise`, with the `gradient` from `moments`; or `integrate`.
5. Forecasts from a fit: `posterior`.
"""
