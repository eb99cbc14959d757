"""Probabilistic wind forecasts and turbine shutdown alerts, one to three hours ahead."""

__version__ = "0.1.0"
