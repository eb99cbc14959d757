"""In: the `[kafka.client]` settings. Out: the client's options, with their secrets read."""
