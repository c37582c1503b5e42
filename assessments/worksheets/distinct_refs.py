"""Gives each row an ID of its own."""

from .problems import ProblemLog, list_rows
from .types import SheetFailureMode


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
