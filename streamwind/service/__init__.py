"""The Kafka service: observations in; forecasts, alerts and metrics out, exactly once.

`serve` keeps a `worker` connected. The worker reads its `inputs`, decoded by `records` and
`sources`, and hands each record to its `partition`, for its network's `stream`. The partition's
`supervisor` gathers the streams' outputs, changed `statuses` and state in a `batch`,
`kafka.transaction` commits that, and `metrics` then count it. `produce` is the other end: it sends
files' observations to the service. `check` tells what a worker would find.
"""
