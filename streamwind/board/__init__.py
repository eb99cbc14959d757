"""The control room's page: the status, forecasts and alerts topics in; HTML out.

`follower` reads the topics, and `messages` checks each record. `latest` keeps the newest of them.
From a copy of that, `view` ranks farms and stations, `notices` says what can't be trusted, and
`page` draws both. `server` answers browsers.
"""
