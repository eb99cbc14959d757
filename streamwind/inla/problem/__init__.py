"""What is to be fitted: a `model`, made of a field, `effects`, `likelihoods` and `priors`."""
