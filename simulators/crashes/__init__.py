"""Two workers on three brokers, killed, frozen and cut off, against a run that nothing disturbs."""
