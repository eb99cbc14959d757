"""Stations' coordinates in; a provider's runs out.

`providers` says what to ask, and `client` asks within their terms. `live` polls, with a `cache` of
what it has sent; `archive` downloads past runs into a file. Kafka is the caller's business.
"""
