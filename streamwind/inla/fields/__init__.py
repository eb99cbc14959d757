"""In: sites and hyperparameters. Out: a field's prior precision, in time and in space."""
