"""The headers and marks by which our own exports are written, and known again. They are never translated."""

import re
from collections.abc import Mapping

from assessments.beliefs import FACTORS

HEADERS = {
    "ref": "ID",
    "item": "Item",
    "function": "Function",
    "name": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "prevention": "Prevention controls",
    "detection_controls": "Detection controls",
    "saving": "Saving",
    "expert": "Expert",
    **{factor: factor.capitalize() for factor in FACTORS},
    **{f"{factor}_reason": f"{factor.capitalize()} reason" for factor in FACTORS},
    **{f"{factor}_weight": f"Weight {factor[0].upper()}" for factor in FACTORS},
    **{f"{factor}_importance": f"Importance {factor[0].upper()}" for factor in FACTORS},
}
# Written only where a project uses them. The prefixes leave "Remarks" and the like to a worksheet's own columns.
DETAIL_HEADERS = {
    "cause_element": "Cause: element",
    "cause_type": "Cause: 4M type",
    "cause_function": "Cause: function",
    "special_characteristic": "Row: special characteristic",
    "filter_code": "Row: filter code",
    "remarks": "Row: remarks",
    "no_action_reason": "Row: why no action",
}
STRUCTURE_HEADERS = {
    "element": "Structure: element",
    "number": "Structure: number",
    "function_key": "Structure: function",
    "requirement": "Structure: requirement",
    "failure": "Structure: failure",
    "effects": "Structure: effects",
    "where": "Structure: where",
}
# The ID on the line of a shared effect, or of an element.
PART_ID = re.compile(r"\[([EP][0-9]{1,6})\]", re.IGNORECASE)
RESULT_HEADERS = {
    "rank": "Rank",
    "score": "Score",
    **{factor: f"Team {factor}" for factor in FACTORS},
    "action_priority": "Action Priority",
    "flags": "Flags",
}
# Columns in a CSV file. In a workbook they share one line above the header, which starts with a mark.
FACTS = ("Round", "Method", "Scale", "Conflict level", "Currency")
# Stated only where a project departs from the default.
RULES = {
    "doubt": "Setting: doubt",
    "factors": "Setting: factors",
    "form": "Setting: form",
    "acceptability": "Setting: matrix",
}
RECORD_HEADERS = {**{factor: f"Record: {factor}" for factor in FACTORS}, "rpn": "Record: RPN", "class": "Record: class"}
_CLASSES = {"A": "acceptable", "T": "tolerable", "U": "unacceptable"}
SEAT = "Code"
# The last column of a table of ratings.
EXPERT_CODE = "Expert code"
# In the Expert column, on the baseline's lines. It needs no code, so it never votes, whichever columns are deleted.
BASELINE = "Starting point (baseline)"
RATINGS_MARK = "Quorum FMEA ratings"
RATING_SHEET_MARK = "Quorum FMEA rating sheet"

ACTIONS_SHEET = "Actions"
ACTION_HEADERS = ("Action", "Cost", "Owner", "Due", "Status", "Failure modes", "Description")
ACTION_DETAIL_HEADERS = {
    "kind": "Kind",
    **{f"target_{factor}": f"Target {factor[0].upper()}" for factor in FACTORS},
    "evidence": "What was done",
    "completed_on": "Completed on",
    "drop_reason": "Why dropped",
}

OWN_HEADERS = {*HEADERS.values(), *RESULT_HEADERS.values(), *FACTS, EXPERT_CODE}
OWN_HEADERS |= {*DETAIL_HEADERS.values(), *STRUCTURE_HEADERS.values(), *RULES.values(), *RECORD_HEADERS.values()}
_FOLDED = {header.casefold() for header in OWN_HEADERS}
_KEPT = "Imported: "
_SEPARATOR = " · "


def header_for_extra(header: str) -> str:
    """A kept column may be called Rank or Severity too, and must not be taken for ours."""
    return _KEPT + header if header.casefold() in _FOLDED or header.startswith(_KEPT) else header


def extra_for_header(header: str) -> str:
    return header.removeprefix(_KEPT)


def is_baseline(expert: str) -> bool:
    return " ".join(expert.casefold().split()) == BASELINE.casefold()


def part_id(key: str) -> str:
    return f"[{key}]"


def facts_line(mark: str, facts: Mapping[str, object]) -> str:
    return _SEPARATOR.join([mark, *(f"{label}: {value}" for label, value in facts.items() if value)])


def read_facts_line(line: str) -> tuple[str, dict[str, str]]:
    mark, *parts = line.split(_SEPARATOR)
    split = (
        part.rpartition(": ") if part.startswith(tuple(RULES.values())) else part.partition(": ") for part in parts
    )
    return mark, {label: value for label, _colon, value in split}


def matrix_text(matrix: list[list[str]]) -> str:
    """Such as AAT/ATU/TUU: a group for each severity, from 1 up."""
    return "/".join("".join(name[0].upper() for name in row) for row in matrix)


def read_matrix(text: str, scale: int) -> list[list[str]] | None:
    """None if it is no matrix of this scale."""
    rows = text.upper().split("/") if text else []
    if rows and (len(rows) != scale or not all(re.fullmatch(f"[ATU]{{{scale}}}", row) for row in rows)):
        return None
    return [[_CLASSES[letter] for letter in row] for row in rows]
