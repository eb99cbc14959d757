"""The user's own topics, read where they are.

In: a record's bytes, as JSON or as Avro with its schema from the `registry`. Out: through the
`mapping` and its `clock`, an observation for the one decoder, or the reason for a dead letter.
"""
