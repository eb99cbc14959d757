"""Predictive laws for wind speed, their dependence, and their scores."""
