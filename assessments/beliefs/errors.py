class BeliefError(ValueError):
    """A text that is not a rating. The message is written for the person who typed it."""


def quoted(text: str, limit: int = 40) -> str:
    """The user's text for a message: short, on one line, with no control characters."""
    shown = "".join(char if char.isprintable() else " " for char in text[:limit]).strip()
    return f'"{shown}..."' if len(text) > limit else f'"{shown}"'
