"""The Kafka door: observations in; forecasts, alerts and metrics out, exactly once."""
