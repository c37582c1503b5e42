"""Finds the rest of the FMEA in the columns that have no role: levels, further effects, details and outcomes."""

import re

from assessments.beliefs import FACTORS

from ..layout import REPEATABLE
from .candidates import Candidate
from .labels import FAIR, STRONG, WEAK
from .profiles import Content
from .words import fold, folded_pattern

_WHERE = {
    "local": folded_pattern(r"\blo[ck]al|局部|局所|自身|本工序|자체|국부|локальн|местн|yerel"),
    "next_level": folded_pattern(
        r"\bnext|higher|sub-?system|nachst|superior|superieur|上一|高一|上位|下工序|상위|вышестоящ"
    ),
    "end": folded_pattern(
        r"\bend(?! ?user)|final|global|(?<!sub)(?<!sub-)syst[eè]m|vehicle|mission|最终|最終|최종|конечн|koncow"
    ),
    "own_plant": folded_pattern(r"(?:own|your|our|in).plant|internal"),
    "customer_plant": folded_pattern(r"ship.to|customer.{0,3}plant"),
    "end_user": folded_pattern(r"user|customer(?!.{0,3}plant)|patient|kunde|client|顾客|顧客|用户|고객"),
}
# From the nearest to the farthest.
LEVELS = ("local", "own_plant", "next_level", "customer_plant", "end", "end_user")
_LOWER_LEVEL = folded_pattern(
    r"work element|\b4m\b|lower level|niedrigere|ursachenelement|工作要素|下一|较低|작업 ?요소"
)
_CLASS = folded_pattern(r"(?:c ?l ?a ?s ?s\w*|klass\w*|clas\w+|klas\w+|sinif\w*|класс\w*|级别|分类|分類|等級|분류)\W*")
_SYMBOL = re.compile(r"[A-Z]{1,3}(?:[/,] ?[A-Z]{1,3})*|\W{1,3}|(?i:critical|significant|safety|key)")
_REMARKS = folded_pattern(
    r"(?:remarks?|comments?|notes?|[ab][ne]merkung\w*|remarques?|commentaires?|observa\w+|opmerking\w*|uwagi"
    r"|примечани\w+|备注|備註|備考|비고)\W*(?:\(optional\))?"
)
_PRIORITY = folded_pattern(r"\bap\b|action.prio|aufgaben|措施优先|措施優先|処置優先|조치 ?우선")
_COMPLETED = folded_pattern(r"complet|actual|closed|done|effective|erledig|abschluss|realis|完成|完了|완료|выполнени")
_YARDSTICK = folded_pattern(r"outcome measure|measures? of")
_SPECIAL = folded_pattern(r"\bsp\w*\.? (?:prod\w*\.? )?char")
_TEXTUAL = (Content.PROSE, Content.WORDS, Content.EMPTY)


def where_of(column: Candidate) -> str:
    return where_in(column.stack[-1]) if column.stack else ""


def where_in(title: str) -> str:
    found = [where for where, pattern in _WHERE.items() if pattern.search(fold(title))]
    # "Next higher assembly or system" is the next level.
    return found[0] if len(found) == 1 or found == ["next_level", "end"] else ""


def kind_of_action(column: Candidate) -> str:
    kinds = column.labels[-1].concepts & {"prevention", "detection"} if column.labels else set()
    return next(iter(kinds)) if len(kinds) == 1 else ""


def find_parts(
    free: list[Candidate], roles: dict[Candidate, str], chosen: dict[Candidate, str]
) -> dict[Candidate, str]:
    """`chosen` are the parts that were given by hand."""
    finder, parts = _Finder(roles), dict(chosen)
    for column in free:
        part = finder.part_of(column) if column.stack else ""
        if part and (part in REPEATABLE or part not in parts.values()):
            parts[column] = part
    return parts


class _Finder:
    def __init__(self, roles: dict[Candidate, str]) -> None:
        self.at = {role: column for column, role in roles.items()}
        self.last_rating = max((column.index for column, role in roles.items() if role in FACTORS), default=-1)
        self.is_one_set = "expert" not in self.at and sum(role in FACTORS for role in roles.values()) <= 3

    def is_after(self, column: Candidate, role: str) -> bool:
        return role in self.at and self.at[role].index < column.index

    def part_of(self, column: Candidate) -> str:
        title = fold(" ".join(column.stack[-1].split()))
        is_later = column.is_after_action or (self.is_after(column, "action") and column.index > self.last_rating >= 0)
        others = {role for role, strength in column.roles.items() if (role, strength) != ("rpn", WEAK)}
        if column.factor and column.content >= Content.NUMBERS and others <= {"detection_controls"}:
            return f"new_{column.factor}" if is_later and self.is_one_set else ""
        if "priority" in column.labels[-1].concepts:
            return "priority" if _PRIORITY.search(title) and not is_later and self.is_one_set else ""
        if self.is_class(column, title):
            return "special_characteristic"
        if "date" in column.labels[-1].concepts and not {"action", "result"} <= column.labels[-1].concepts:
            return "action_completed" if _COMPLETED.search(title) and "action" in self.at else ""
        if column.content not in _TEXTUAL:
            return ""
        return self.outcome(column) or self.structure(column, title)

    def is_class(self, column: Candidate, title: str) -> bool:
        filled = [cell for cell in column.cells if cell]
        if any(len(cell) > 100 for cell in filled) or column.content not in _TEXTUAL:
            return False
        is_marked = {"CC", "SC"} <= set(filled) <= {"CC", "SC", "YC", "YS", "-"} and not column.roles
        if (is_marked or _SPECIAL.match(title)) and not column.is_after_action:
            return True
        if "special" in column.labels[-1].concepts:
            return not column.is_after_action and not column.roles
        is_by_severity = "severity" in self.at and column.index == self.at["severity"].index + 1
        is_class = _CLASS.fullmatch(title) is not None and all(map(_SYMBOL.fullmatch, filled))
        return is_class and (is_by_severity or any(cell in ("CC", "SC", "YC", "YS") for cell in filled))

    def outcome(self, column: Candidate) -> str:
        lowest = column.labels[-1].concepts
        is_taken = {"action", "result"} <= lowest or ("action" in lowest and {"action", "result"} <= column.concepts)
        if is_taken and not lowest & {"rpn", "id", "number", "rating", "type", "status", "owner", "recommended"}:
            return "" if _YARDSTICK.search(fold(column.header)) else "action_taken"
        strength = column.roles.get("action", 0)
        is_action = strength >= STRONG or (strength and column.index > self.last_rating)
        is_wordy = column.content != Content.WORDS or bool(kind_of_action(column))
        return "further_action" if is_action and "action" in self.at and is_wordy else ""

    def structure(self, column: Candidate, title: str) -> str:
        if column.roles.get("effect", 0) >= FAIR and "effect" in self.at and not column.is_after_action:
            return "further_effect" if where_of(column) or where_of(self.at["effect"]) else ""
        if _LOWER_LEVEL.search(title) and (column.roles.keys() & {"item", "function"} or "item" in column.concepts):
            return "cause_function" if column.roles.get("function", 0) >= STRONG else "cause_element"
        if "requirement" in column.concepts and column.roles.get("function", STRONG) < STRONG:
            return "" if column.labels[-1].concepts & {"type", "status", "id", "number"} else "requirement"
        is_above = "item" in self.at and column.index < self.at["item"].index
        if is_above and column.roles.get("item", 0) >= 1 and "function" not in column.roles:
            return "parent"
        if re.fullmatch(r"filter.?code.*", title):
            return "filter_code"
        return "remarks" if _REMARKS.fullmatch(title) else ""
