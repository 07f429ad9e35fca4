"""The one exception that users are meant to see."""


class CamaError(ValueError):
    """Bad input, or a request that cannot be met. The message is one line and names the cause."""
