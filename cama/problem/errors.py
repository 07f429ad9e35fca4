"""The one exception that users are meant to see, and the wording of messages."""

import shlex
import traceback
from collections.abc import Sequence
from contextvars import ContextVar

WARNING = "Warning: "  # How a note starts that deserves a look, although the plan is right.
ON_COMMAND_LINE = ContextVar("on_command_line", default=False)


class CamaError(ValueError):
    """Bad input, or a request that cannot be met. The message is one line and names the cause."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback. A user's own failure keeps its lines."""
        cause = traceback.format_exception(self.__cause__) if self.__cause__ else []
        return [*cause, f"CamaError: {self}"]


def quoted(text: object) -> str:
    """The user's text, made short and harmless enough for a one-line message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Sequence[object], most: int = 5) -> str:
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more


def option(**keywords: object) -> str:
    """Options as this user types them: flags or keywords. A value of ... is left for them."""
    if ON_COMMAND_LINE.get():
        return " ".join(_flags(name, value) for name, value in keywords.items())
    values = ("" if value is ... else repr(value) for value in keywords.values())
    return ", ".join(f"{name}={value}" for name, value in zip(keywords, values, strict=True))


def _flags(name: str, value: object) -> str:
    flag = "--column" if name == "columns" else "--" + name.replace("_", "-")
    if value is ...:
        return flag
    if isinstance(value, dict):
        value = [f"{role}={heading}" for role, heading in value.items()]
    texts = map(str, value if isinstance(value, list) else [value])
    return " ".join(f"{flag} {shlex.quote(t if t.isprintable() else ascii(t))}" for t in texts)
