"""Reads a file as a worksheet or as a table of actions, with what is remembered and what suits the project."""

from contextlib import suppress
from dataclasses import replace

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.services.access import Access
from assessments.worksheets import (
    ActionSheet,
    Layout,
    Problem,
    Worksheet,
    WorksheetError,
    read_actions,
    read_worksheet,
)
from documents.services.importing.options import ImportOptions
from documents.services.importing.remembering import recalled, remember
from fmea_site.accounts.models import name_key

_WORKSHEET_ROLES = {*FACTORS, "effect", "cause", "function"}


class Source:
    """After `read`, `options` are those that it was read with."""

    def __init__(self, access: Access, data: bytes, filename: str, options: ImportOptions) -> None:
        self.access, self.data, self.filename, self.options = access, data, filename, options
        self.scale = options.scale or access.project.scale
        self.is_recalled = False
        # Where the reader finds the titles without a chosen header row.
        self._unaided: Layout | None = None

    def read(self) -> Worksheet | ActionSheet:
        if self.options.content == "actions":
            return read_actions(self.data, self.filename, self.options.encoding or None)
        found = self._attempt(self.options)
        if self.options.header_row is None and found.layout and not getattr(found, "export", None):
            self._unaided = found.layout
            if self.options.remembered and (options := recalled(self.access, found.layout, self.options)):
                self.options, self.is_recalled, found = options, True, self._attempt(options)
        if actions := self._actions_instead(found.layout):
            return actions
        if isinstance(found, WorksheetError):
            raise found
        return self._with_suggested_scale(self._with_room_for_actions(found))

    def remember(self, sheet: Worksheet | ActionSheet) -> None:
        if isinstance(sheet, Worksheet) and not sheet.export:
            plain = replace(self.options, header_row=None, column=())
            if unaided := self._unaided or self._attempt(plain).layout:
                remember(self.access, unaided, sheet.layout, self.options)

    def _attempt(self, options: ImportOptions, scale: int | None = None) -> Worksheet | WorksheetError:
        try:
            return read_worksheet(
                self.data, self.filename, options.for_reader(scale or self.scale, self.access.project)
            )
        except WorksheetError as error:
            return error

    def _with_room_for_actions(self, sheet: Worksheet) -> Worksheet:
        """Unless they were asked for, actions that are too many stay columns of text."""
        if self.options.with_actions is not None or sheet.export:
            return sheet
        names = {name_key(action.name) for row in sheet.failure_modes for action in row.actions}
        stored = set(map(name_key, self.access.project.actions.values_list("name", flat=True)))
        self.options = replace(self.options, with_actions=len(names | stored) <= limits.ACTIONS)
        if self.options.with_actions or not isinstance(as_text := self._attempt(self.options), Worksheet):
            return sheet
        message = _("A project holds at most %s actions, so this file's are kept as columns of text.") % limits.ACTIONS
        as_text.problems.append(Problem("warning", "", None, "", message))
        return as_text

    def _with_suggested_scale(self, sheet: Worksheet) -> Worksheet:
        """Ratings above the scale were not read, so they had no say in the suggestion."""
        has_labels = any(map(any, self.access.project.labels.values())) or self.options.level
        if self.scale < 10 and not sheet.export and not has_labels and sheet.has_bad_cells:
            wider = self._attempt(self.options, 10)
            sheet.suggested_scale = wider.suggested_scale if isinstance(wider, Worksheet) else sheet.suggested_scale
        return sheet

    def _actions_instead(self, layout: Layout | None) -> ActionSheet | None:
        """A table of actions has a Failure modes column too, so the worksheet reader may take it for its own."""
        options = self.options
        if layout is None or options.content or options.column or options.titled or options.header_row is not None:
            return None
        places = {column.role: column.index for column in layout.columns_read}
        if places.keys() & _WORKSHEET_ROLES:
            return None
        if "name" in places and "action" in places and places["name"] < places["action"]:
            has_own_ids = "ref" in places or "item" in places
            if has_own_ids or "action_cost" not in places:
                return None
        with suppress(WorksheetError):
            actions = read_actions(self.data, self.filename, options.encoding or None)
            if actions.actions and actions.sheet == layout.sheet:
                return actions
        return None
