"""Asks about columns of text with no role or a doubtful one, since no list of titles is complete."""

import re
from collections.abc import Collection

from assessments.beliefs import FACTORS

from ..layout import ROLES
from ..problems import ProblemLog
from ..questions import Answer, titled
from .candidates import Candidate
from .doubts import called
from .labels import STRONG
from .profiles import Content
from .words import UNSPACED

_MOST_ASKED = 5
_CONTROLS = ("prevention", "detection_controls")
_AHEAD = ("item", "function", "cause")
_BEHIND = ("effect", "cause", *_CONTROLS, "action")
_TELLING = {"action", "control", "prevention", "detection", "effect", "cause"}
# Without a telling word, a title with one of these is about something else.
_OTHER_MATTERS = {"id", "number", "date", "owner", "due", "status", "cost", "priority", "criticality", "rpn", "person"}
# "Impact area" and "Missing control" have the word for a role, but say something about it.
_ONLY_ABOUT = re.compile(
    r"\w (?:areas?|categor(?:y|ies)|types?|class|interval|effectiveness|gaps?|responses?|reactions?|parameters?"
    r"|location|coverage|mode)$|^(?:cost|schedule|missing|additional|when|unit of|risk after|next steps?$)\b"
)


def ask_about_loose_fits(roles: dict[Candidate, str], by_hand: Collection[Candidate], log: ProblemLog) -> None:
    """A role rests on one word of the title, so the rest of it, and the column's place, may speak against it."""
    chain = [column.index for column, role in roles.items() if role in ("name", "effect", "cause", *FACTORS)]
    for column, role in roles.items() if "name" in roles.values() else ():
        if column in by_hand or role not in ("ref", *_AHEAD, *_BEHIND) or not (column.stack and any(column.cells)):
            continue
        is_astray = role in ("ref", "item") and column.index > max(chain) and _is_wordy(column)
        title = " ".join(column.stack[-1][:200].lower().replace("_", " ").split())
        is_about = _ONLY_ABOUT.search(title) and not re.search(r"[/&]| (?:and|of the|on) |failure mode", title)
        if is_astray or (is_about and not (role == "item" and title.endswith(("type", "area", "location")))):
            others = [each for each in _BEHIND if each not in roles.values()]
            log.ask(
                f"loose:{column.key}",
                f"{called(column)} was read as: {ROLES[role].lower()}. Is that what it holds?",
                Answer("Yes, it is"),
                Answer("No, keep it as text", (titled(column.key, "text"),)),
                *(Answer(ROLES[each], (titled(column.key, each),)) for each in others),
                column=column.index,
            )


def ask_about_unused_texts(roles: dict[Candidate, str], unused: list[Candidate], log: ProblemLog) -> None:
    """Each may be the effect or the action that the table lacks."""
    if (name := next((column for column, role in roles.items() if role == "name"), None)) is None:
        return
    lacking = {*_AHEAD, *_BEHIND} - set(roles.values())
    # One that could as well be the failure mode is asked about as that.
    unused = [each for each in unused if each.roles.get("name", 0) < name.roles.get("name", STRONG)]
    offers = [(each, fitting) for each in filter(_is_open, unused) if (fitting := _fitting(each, name, lacking))]
    for column, fitting in offers[:_MOST_ASKED]:
        listed = ", ".join(ROLES[role].lower() for role in fitting)
        log.ask(
            f"unused:{column.key}",
            f"{called(column)} is kept as text, and no column was found for: {listed}. Does it hold one of them?",
            Answer("No, keep it as text"),
            *(Answer(ROLES[role], (titled(column.key, role),)) for role in fitting),
            column=column.index,
        )


def _is_open(column: Candidate) -> bool:
    if column.content > Content.WORDS or column.is_coded or not column.stack:
        return False
    if any(column.roles.get(role, 0) >= STRONG for role in ("name", "item", "function", "effect", "cause", "extra")):
        return False
    concepts = column.labels[-1].concepts
    if concepts & _OTHER_MATTERS and not concepts & _TELLING:
        return False
    if ("risk" in concepts and concepts & {"rating", "after"}) or "evidence" in column.key:
        return False
    return _is_wordy(column) or not column.is_graded


def _fitting(column: Candidate, name: Candidate, lacking: set[str]) -> list[str]:
    is_ahead = column.index < name.index
    fitting = [role for role in (_AHEAD if is_ahead else _BEHIND) if role in lacking]
    if is_ahead and "action" in lacking and "action" in column.roles and "item" not in lacking:
        return [*fitting, "action"]
    if not _is_wordy(column):
        # A word or two can name an item, but seldom says what happens or what is done.
        return ["item"] if "item" in fitting and not column.concepts & {"risk", "failure", "type"} else []
    # Most forms do without a function, and have one column for both kinds of control.
    is_usual = fitting == ["function"] or set(fitting) < set(_CONTROLS)
    return [] if is_usual and not column.concepts & _TELLING else fitting


def _is_wordy(column: Candidate) -> bool:
    """A class, however long its names, has few that keep coming back."""
    filled = [cell for cell in column.cells if cell]
    widths = [len(cell) + len(UNSPACED.findall(cell[:20])) * 2 for cell in filled]
    is_long = sum(width > 14 for width in widths) * 3 >= len(widths)
    return is_long and (len(set(filled)) * 4 > len(filled) or sum(widths) > 25 * len(widths))
