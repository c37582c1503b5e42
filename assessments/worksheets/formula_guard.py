"""Keeps text in a CSV file from running as a formula, in a way that can be undone exactly."""

import re

# Text that already looks guarded is guarded again, which is what makes the inverse exact.
_NEEDS_GUARD = re.compile(r"['\s]*[=+\-@＝＋－＠]|'*[\t\r]")


def guard_formula(text: str) -> str:
    return "'" + text if _NEEDS_GUARD.match(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text, 1) else text
