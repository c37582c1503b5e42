"""Reads FMEA worksheets and action lists from spreadsheet files. Needs no Django."""

from .accounts import LeftOut
from .actions import read_actions
from .formula_guard import guard_formula, unguard_formula
from .layout import ROLES, Column, Layout
from .limits import MAX_BELIEFS, MAX_EXPERTS, MAX_FAILURE_MODES, MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from .problems import Problem, WorksheetError, column_index, column_letter
from .questions import Answer, Question
from .reading import read_worksheet
from .types import TEAM_DECISION, ActionSheet, ReadOptions, SheetAction, SheetFailureMode, SheetRating, Worksheet

__all__ = [
    "MAX_BELIEFS",
    "MAX_EXPERTS",
    "MAX_FAILURE_MODES",
    "MAX_FILE_BYTES",
    "MAX_UNPACKED_BYTES",
    "ROLES",
    "TEAM_DECISION",
    "ActionSheet",
    "Answer",
    "Column",
    "Layout",
    "LeftOut",
    "Problem",
    "Question",
    "ReadOptions",
    "SheetAction",
    "SheetFailureMode",
    "SheetRating",
    "Worksheet",
    "WorksheetError",
    "column_index",
    "column_letter",
    "guard_formula",
    "read_actions",
    "read_worksheet",
    "unguard_formula",
]
