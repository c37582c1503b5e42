"""Decides whether a file is a worksheet or a table of actions, and reads it."""

from contextlib import suppress

from assessments.beliefs import FACTORS
from assessments.models import Project
from assessments.worksheets import ActionSheet, Layout, Worksheet, WorksheetError, read_actions, read_worksheet
from documents.services.importing.options import ImportOptions

_WORKSHEET_ROLES = {*FACTORS, "effect", "cause", "function"}


def read_file(
    data: bytes, filename: str, options: ImportOptions, scale: int, project: Project
) -> Worksheet | ActionSheet:
    if options.content == "actions":
        return read_actions(data, filename, options.encoding or None)
    try:
        worksheet = read_worksheet(data, filename, options.for_reader(scale, project))
    except WorksheetError as error:
        if actions := _actions_instead(data, filename, options, error.layout):
            return actions
        raise
    return _actions_instead(data, filename, options, worksheet.layout) or worksheet


def _actions_instead(data: bytes, filename: str, options: ImportOptions, layout: Layout | None) -> ActionSheet | None:
    """A table of actions has a Failure modes column too, so the worksheet reader may take it for its own."""
    if layout is None or options.content or options.column or options.header_row is not None:
        return None
    places = {column.role: column.index for column in layout.columns}
    if places.keys() & _WORKSHEET_ROLES:
        return None
    if "name" in places and "action" in places and places["name"] < places["action"]:
        has_own_ids = "ref" in places or "item" in places
        if has_own_ids or "action_cost" not in places:
            return None
    with suppress(WorksheetError):
        actions = read_actions(data, filename, options.encoding or None)
        if actions.actions and actions.sheet == layout.sheet:
            return actions
    return None
