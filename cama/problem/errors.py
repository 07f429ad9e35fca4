"""The one exception that users are meant to see."""


class CamaError(ValueError):
    """Bad input, or a request that cannot be met. The message is one line and names the cause."""


def quoted(text: object) -> str:
    """The user's text, made short and harmless enough for a one-line message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")
