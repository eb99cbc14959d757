"""Observations in; forecasts, alerts and scores out. No I/O."""
