"""Chooses the column for each role other than the ratings, from its title, its place and its cells."""

from itertools import pairwise

from assessments.beliefs import FACTORS

from ..problems import ProblemLog
from .candidates import Candidate
from .doubts import ask_about_name
from .labels import FAIR, STRONG, WEAK
from .profiles import Content
from .rating_columns import agreement

REASONS = tuple(f"{factor}_reason" for factor in FACTORS)
WEIGHTS = tuple(f"{factor}_weight" for factor in FACTORS)
_PROSE_ROLES = ("effect", "cause", "function", "prevention", "detection_controls", "action", *REASONS)
_ACTION_DETAILS = ("action_owner", "action_due", "action_status", "action_cost")
_NO_ACTIONS = {"reason", "rating", "risk", "priority", "criticality", "type", "effect", "item", "system"}
_PICKING_ORDER = (
    *("name", "cause", "effect", "item", "function", "expert", "ref", "detection_controls", "prevention", "action"),
    *("saving", "rpn", *_ACTION_DETAILS, *REASONS, *WEIGHTS),
)


def pick_text_roles(free: list[Candidate], roles: dict[Candidate, str], is_wide: bool) -> None:
    ratings = tuple(column for column, role in roles.items() if role in FACTORS)
    islands = {column.island for column in ratings}
    _take_measures_as_actions(free, ratings)
    for role in _PICKING_ORDER:
        if role in roles.values() or (is_wide and role in ("expert", "rpn", *REASONS, *WEIGHTS)):
            continue
        if role in _ACTION_DETAILS and "action" not in roles.values():
            continue
        if (role in WEIGHTS and "expert" not in roles.values()) or (role in REASONS and not ratings):
            continue
        fitting = [
            each for each in free if each not in roles and role in each.roles and _fits(each, role, roles, ratings)
        ]
        if fitting:
            best = max(
                fitting,
                key=lambda each: (
                    each.island in islands or each.roles[role] >= STRONG,
                    role != "name" or any(each.cells),
                    role not in ("name", "item") or each.content not in (Content.RATINGS, Content.NUMBERS),
                    role not in _PROSE_ROLES or not each.is_coded,
                    role in ("item", "function") and _is_middle_level(each, fitting),
                    each.roles[role],
                ),
            )
            roles[best] = role


def _take_measures_as_actions(free: list[Candidate], ratings: tuple[Candidate, ...]) -> None:
    """A "preventive action" is a current control, unless it alone has an owner, a date or new ratings to follow it.

    Under an unknown title, the text that stands between the ratings and an owner is the action.
    """
    if any(each.roles.get("action", 0) > WEAK for each in free):
        return
    has_rpn = any(each.roles.get("rpn", 0) >= STRONG for each in free)
    last = max((each.index for each in ratings), default=-1)
    for place, column in enumerate(free):
        owned = any(each.roles.keys() & {"action_owner", "action_due"} for each in free[place + 1 : place + 3])
        is_rated_again = any(each.factor and each.is_after_action for each in free[place + 1 :])
        if "action" in column.roles and (owned or is_rated_again) and (column.index > last or (owned and not has_rpn)):
            column.roles = {"action": STRONG}
    if not any(each.roles.get("action", 0) > WEAK for each in free):
        for column, following in pairwise(each for each in free if each.index > last >= 0):
            is_unknown = column.stack and column.roles.keys() <= {"item"} and not column.factor
            is_text = column.content <= Content.WORDS and not (column.is_coded or column.is_graded)
            if is_unknown and is_text and "action_owner" in following.roles and not column.concepts & _NO_ACTIONS:
                column.roles = {"action": FAIR}


def _is_middle_level(column: Candidate, rivals: list[Candidate]) -> bool:
    """AIAG-VDA numbers its three levels, and the second is the one that is analysed."""
    numbers = {each: next((text[:2] for text in each.stack[::-1] if text[:1].isdigit()), "") for each in rivals}
    return numbers[column] == "2." and {"1.", "3."} <= set(numbers.values())


def _fits(column: Candidate, role: str, roles: dict[Candidate, str], ratings: tuple[Candidate, ...]) -> bool:
    strength = column.roles[role]
    is_numeric = column.content in (Content.RATINGS, Content.NUMBERS)
    if role == "rpn":
        if column.is_after_action or len(ratings) < 3:
            return False
        later_sets = any(each == "action" and other.index < column.index for other, each in roles.items())
        return (strength >= STRONG and not later_sets) or agreement(ratings, column) > 0.5
    if column.factor and column.content == Content.RATINGS:
        return False
    if role in _PROSE_ROLES and column.content == Content.RATINGS:
        return role in REASONS
    if role in (*_PROSE_ROLES, "name", "item") and _is_ticked(column):
        return False
    if role in ("prevention", "detection_controls"):
        return not column.is_after_action
    if role == "cause" and strength <= FAIR and "reason" in column.concepts and "failure" not in column.concepts:
        return all(column.index < rating.index for rating in ratings[-1:])  # after them, it is their reason
    if role == "action" and strength == WEAK:
        return all(column.index > rating.index for rating in ratings)
    if role == "action" and strength <= STRONG and ratings:
        # Ahead of the failure mode, an action is the step of the work that fails, unless the ratings are ahead too.
        names = [other.index for other, each in roles.items() if each == "name"]
        return all(column.index > at or ratings[0].index < at for at in names)
    if role == "function" and strength < FAIR:  # behind the ratings, a requirement is the one that is traced to
        return not ratings or column.index < ratings[-1].index
    if role == "name":
        return strength >= STRONG or not is_numeric
    if role == "ref":
        return "id" in column.concepts or not _numbers_expert_rows(column, roles)
    if role == "expert":
        return any(column.cells) and (strength >= STRONG or _tells_repeats_apart(column, roles))
    return True


def _is_ticked(column: Candidate) -> bool:
    return any(column.cells) and {cell.upper() for cell in column.cells} <= {"", "Y", "N", "J", "YES", "NO"}


def _subjects(roles: dict[Candidate, str]) -> list[tuple[str, ...]]:
    return list(zip(*(each.cells for each, role in roles.items() if role in ("item", "name", "cause")), strict=True))


def _tells_repeats_apart(column: Candidate, roles: dict[Candidate, str]) -> bool:
    """A "Reviewer" is an expert only where several of them have a row for the same failure mode."""
    subjects = _subjects(roles)
    return bool(subjects) and len(set(zip(subjects, column.cells, strict=True))) >= 1.5 * len(set(subjects))


def _numbers_expert_rows(column: Candidate, roles: dict[Candidate, str]) -> bool:
    """A running number that counts each expert's row, and so identifies no failure mode."""
    subjects = _subjects(roles)
    return (
        "expert" in roles.values()
        and all(column.cells)
        and len(set(column.cells)) == len(column.cells) > len(set(subjects)) > 0
    )


def stand_in_for_name(free: list[Candidate], roles: dict[Candidate, str], log: ProblemLog) -> None:
    islands = {column.island for column in roles}
    unknown = [
        column
        for column in free
        if column not in roles and column.content <= Content.WORDS and not column.factor and column.island in islands
    ]
    first_rating = min(column.index for column, role in roles.items() if role in FACTORS)
    known = [
        column
        for wanted in ("cause", "effect", "item", "function", "ref")
        for column in free
        if roles.get(column) == wanted and any(column.cells)
    ]
    before = sorted((each for each in unknown if each.index < first_rating), key=lambda each: -len(set(each.cells)))
    if stand_in := next(iter(before + known + unknown), None):
        roles[stand_in] = "name"
        ask_about_name(stand_in, free, log)
