"""The lines of our own exports that stand for a shared effect or an element, and not for a row."""

from assessments.beliefs.errors import quoted

from .export_format import PART_ID
from .problems import ProblemLog
from .types import SheetFailureMode


def part_key(ref: str, name: str) -> str:
    """E1 for a line with the ID [E1] and no failure mode. Empty for a row."""
    match = None if name else PART_ID.fullmatch(ref)
    return match[1].upper() if match else ""


def check_parts(rows: list[SheetFailureMode], parts: dict[str, SheetFailureMode], log: ProblemLog) -> None:
    """Sets the rows' `effect_keys`. A key that leads nowhere is an error, and is dropped."""
    for row in rows:
        keys = list(dict.fromkeys(row.details.get("effects", "").upper().replace(",", " ").replace(";", " ").split()))
        if missing := [key for key in keys if key[0] != "E" or key not in parts]:
            log.error(
                f"This row has the effect {quoted(missing[0])}, but no line has that ID in brackets.", row.row - 1
            )
        else:
            row.effect_keys = keys
    for line in (*rows, *parts.values()):
        key = line.details["element"] = line.details.get("element", "").upper()
        if key and (key[0] != "P" or key not in parts):
            log.error(f"This is under the element {quoted(key)}, but no line has that ID in brackets.", line.row - 1)
            line.details["element"] = ""
    used = {key for row in rows for key in row.effect_keys}
    for key, line in parts.items():
        said = [*line.ratings.values(), *filter(None, [line.decision])]
        others = range(1 if key[0] == "E" else 0, 3)
        if any(each.beliefs[at] or each.reasons[at] or each.no_opinion[at] for each in said for at in others):
            message = "An effect's line takes a severity alone, and an element's none. Rate the rest on the rows."
            log.error(message, line.row - 1)
        elif said and key not in used:
            log.error(f"No row has the effect {key}, so its severity has no place. Delete its lines.", line.row - 1)
