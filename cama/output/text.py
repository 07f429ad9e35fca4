"""Names and numbers as people read them."""

import unicodedata


def printable(text: str) -> str:
    """Text on one line, with the control characters that would steer a terminal spelt out."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text
    )


def number(value: float) -> str:
    """Two decimals, more where those would hide a small value, and none for a whole number."""
    return f"{value:.4g}" if 0 < abs(value) < 1 else f"{value:.2f}".removesuffix(".00")


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
