"""What came with the baseline and gives it away, such as its RPN and actions' targets. The blind rule holds for it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from math import prod
from typing import Any

from assessments.beliefs import FACTORS
from assessments.models import Project
from assessments.models.action import TARGETS
from assessments.services.access import Access
from assessments.services.baseline.seat import baseline_seat
from assessments.worksheets import SheetFailureMode
from assessments.worksheets.headers.labels import read_label

Pairs = Iterable[Sequence[str]]
_ROWS_COMPARED = 200
_PRODUCT = re.compile(r"S\s*[x×*]?\s*[OD](\s*[x×*]?\s*D)?", re.IGNORECASE)


def reads_as_rating(header: str) -> bool:
    label = read_label(header)
    # "Detection method" and "Cause of occurrence" name a factor too, but hold words. In doubt, a column is hidden.
    of_words = {"control", "cause"} if label.is_after_action else {"control", "cause", "action"}
    is_factor = label.factor is not None and label.concepts.isdisjoint(of_words)
    is_product = len(label.concepts.intersection(FACTORS)) > 1 or _PRODUCT.fullmatch(header) is not None
    is_rerating = label.is_after_action and "rating" in label.concepts
    is_verdict = not label.concepts.isdisjoint(("rpn", "priority", "risk", "criticality"))
    return is_factor or is_product or is_rerating or is_verdict


def _products(rows: Sequence[SheetFailureMode]) -> set[str]:
    """The columns that mostly hold the product of two or three of the row's ratings, whatever their titles."""
    matching, filled = Counter[str](), Counter[str]()
    for row in rows[:_ROWS_COMPARED]:
        levels = [belief.highest for rating in row.ratings.values() for belief in rating.beliefs if belief][:3]
        products = {str(prod(some)) for count in (2, 3) for some in combinations(levels, count)}
        filled.update(header for header, text in row.extra.items() if text and products)
        matching.update(header for header, text in row.extra.items() if text in products)
    return {header for header, count in matching.items() if count * 2 > filled[header]}


def note_columns(project: Project, rows: Sequence[SheetFailureMode]) -> None:
    """For the own columns of a file that brings the baseline. An import takes a header in any case of letters."""
    headers, products = dict.fromkeys(header for row in rows for header in row.extra), _products(rows)
    if telling := {header.casefold(): header for header in headers if header in products or reads_as_rating(header)}:
        stored = (header for extra in project.failure_modes.values_list("extra", flat=True) for header, _text in extra)
        alike = [header for header in dict.fromkeys(stored) if header.casefold() in telling]
        project.baseline_columns = list(dict.fromkeys([*project.baseline_columns, *telling.values(), *alike]))
        project.save(update_fields=["baseline_columns"])


def hidden_columns(access: Access) -> frozenset[str]:
    return frozenset(() if access.sees_current_results else access.project.baseline_columns)


def hidden_targets(access: Access) -> dict[str, None]:
    """The fields to blank in every action. A target severity is mostly the baseline's own."""
    is_hidden = not access.sees_current_results and baseline_seat(access.project.pk) is not None
    return dict.fromkeys(TARGETS if is_hidden else ())


def visible_layout(access: Access) -> list[list[str]]:
    hidden = hidden_columns(access)
    return [[role, title, kept] for role, title, kept in access.project.imported_columns if kept not in hidden]


def without(hidden: Collection[str], extra: Pairs) -> list[list[str]]:
    return [[header, text] for header, text in extra if header not in hidden]


def keeping(hidden: Collection[str], stored: Pairs, edited: Pairs) -> list[list[str]]:
    """A row's own columns after an edit by someone who cannot see all of them, and so can change only the rest."""
    texts = {header: text for header, text in edited if header not in hidden}
    kept = [[name, text if name in hidden else texts.pop(name)] for name, text in stored if name in {*hidden, *texts}]
    return kept + [[header, text] for header, text in texts.items()]


def changes_without(hidden: Collection[str], changes: Sequence[Sequence[Any]]) -> Sequence[Sequence[Any]]:
    """A line of the history."""
    if not hidden:
        return changes
    shown = []
    for field, *values in changes:
        if field == "extra":
            values = [_visible(hidden, value) for value in values]
        if field != "extra" or (values[0] or None) != (values[1] or None):
            shown.append([field, *values])
    return shown


def _visible(hidden: Collection[str], value: Any) -> Any:
    """A project file may have brought any JSON here."""
    if not isinstance(value, list):
        return value
    return [pair for pair in value if not (isinstance(pair, list) and pair and str(pair[0]) in hidden)]
