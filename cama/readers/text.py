"""The one place where a file becomes text: size limits, gzip, encodings and line ends."""

import gzip
import io
import math
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from cama.problem import limits
from cama.problem.errors import CamaError, option, quoted

# No spreadsheet saves these, and plain text such as a phone number can pass for them.
ESCAPED_ASCII = ("utf-7", "hz")


@contextmanager
def naming(source: str | os.PathLike[str]) -> Iterator[None]:
    """Put the name of the file in front of any error met while reading it."""
    try:
        yield
    except (CamaError, UnicodeError) as error:
        name = str(source)
        raise CamaError(f"{name if name.isprintable() else repr(name)}: {error}") from None


def require_fits(size: int, what: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise CamaError(f"{what} is over the limit of {limits.MAX_FILE_BYTES / 2**20:g} MiB")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            require_fits(os.fstat(file.fileno()).st_size, "the file")
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            stream, buffer = gzip.GzipFile(fileobj=file) if zipped else file, io.BytesIO()
            while chunk := stream.read(2**20):  # Pipes and gzip do not tell their size in advance.
                buffer.write(chunk)
                require_fits(buffer.tell(), "the decompressed file" if zipped else "the file")
            return buffer.getvalue()
    except CamaError:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise CamaError(f"the gzip file is damaged: {error}") from None
    except (OSError, ValueError, TypeError) as error:
        raise CamaError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if its encoding was a guess."""
    import chardet

    data = data.rstrip(b"\x1a")  # DOS programs end a file with Ctrl-Z.
    how = dict(max_bytes=len(data) + 1, prefer_superset=True, exclude_encodings=ESCAPED_ASCII)
    name = encoding or chardet.detect(data, **how)["encoding"]  # type: ignore[arg-type]
    if name is None:
        raise CamaError(f"this is not a text file; if it is one, use {option(encoding=...)}")
    try:
        text = data.decode(name)
    except UnicodeError:
        raise CamaError(f"this is not valid {name} text; try {option(encoding=...)}") from None
    except (LookupError, TypeError, ValueError):
        raise CamaError(f"{quoted(name)} is no encoding, as gbk or cp1250 are") from None
    if "\0" in text:
        raise CamaError("this is not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    if not text or text.isspace():
        raise CamaError("the file is empty")
    if encoding or text.isascii() or name.lower().startswith("utf"):
        return text, []
    return text, [f"Text was read as {name}; if names look wrong, use {option(encoding=...)}."]


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, one at a time so that a limit can stop the reading."""
    number, position = 1, 0
    for match in re.finditer(r"\S.*", text):
        number += text.count("\n", position, match.start())
        position = match.end()
        yield number, match[0].rstrip()


def parse_number(text: str, what: str) -> float:
    try:
        if "_" not in text and not math.isnan(number := float(text)):
            return number
    except ValueError:
        pass
    raise CamaError(f"{what} must be a number, not {quoted(text)}")
