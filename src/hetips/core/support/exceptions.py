"""The error that is the caller's to mend."""


class InputError(ValueError):
    """Data or arguments that cannot be used. The message names the cause, and a remedy."""
