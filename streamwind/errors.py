"""The one error that blames the input rather than the program."""


class InputError(ValueError):
    """A mistake in a file, record, setting or argument. The message names its cause and place."""
