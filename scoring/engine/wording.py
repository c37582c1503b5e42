"""Helpers for the text that users read."""


def gettext_noop(message: str) -> str:
    """Mark a string for Django's `makemessages`, without importing Django."""
    return message


def show(number: float) -> str:
    """Enough digits to redo a calculation by hand."""
    return f"{number:.6g}"


def show_range(low: int, high: int) -> str:
    return str(low) if low == high else f"{low}-{high}"
