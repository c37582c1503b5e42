"""Gives each row an ID of its own, and each action a name."""

from typing import Any

from .level_words import word_key
from .problems import ProblemLog, list_rows
from .types import SheetAction, SheetFailureMode

_MOST_COMPARED = 100


def make_refs_distinct(modes: list[SheetFailureMode], log: ProblemLog) -> None:
    """One ID often stands over several causes, and each of those is a failure mode of its own."""
    taken = {mode.ref for mode in modes}
    counts: dict[str, int] = {}
    renamed = []
    for mode in modes:
        if (ref := mode.ref) and ref in counts:
            while mode.ref in taken:
                counts[ref] += 1
                mode.ref = f"{ref} ({counts[ref]})"
            taken.add(mode.ref)
            renamed.append(mode.row - 1)
        counts.setdefault(ref, 1)
        for action in mode.actions:
            action.failure_mode_refs = [mode.ref] if mode.ref else []
    if renamed:
        log.warn(f"Repeated IDs were given a number in brackets: row {list_rows(renamed)}.")


def make_actions_distinct(modes: list[SheetFailureMode], log: ProblemLog) -> None:
    """An action's text on several rows is one action, unless they give it other owners, dates or outcomes."""
    variants: dict[str, list[dict[str, Any]]] = {}
    renamed = []
    for mode in modes:
        for action in mode.actions:
            said, known = _said_of(action), variants.setdefault(word_key(action.name), [])
            place = next((at for at, each in enumerate(known[:_MOST_COMPARED]) if each | said == said | each), None)
            if place is None:
                place = len(known)
                known.append({})
            known[place] |= said
            if place:
                action.name += f" ({place + 1})"
                renamed.append(mode.row - 1)
    if renamed:
        message = "Actions with one text but other owners, dates or outcomes were given a number in brackets"
        log.warn(f"{message}: row {list_rows(renamed)}.")


def _said_of(action: SheetAction) -> dict[str, Any]:
    said = {"owner": action.owner, "due": action.due, "status": action.status, "cost": action.cost} | action.details
    return {field: value for field, value in said.items() if value not in ("", None)}
