"""The failure modes that an import adds and edits."""

from copy import copy
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs.errors import quoted
from assessments.models import Event, FailureMode, Project
from assessments.models.failure_mode import DETAIL_FIELDS, STRUCTURE_TEXTS, TEXT_FIELDS
from assessments.services.baseline.columns import changes_without
from assessments.services.changes import Change, Difference
from assessments.services.scope import widen_scope
from assessments.services.structure.flat import adopt_rows, follow_texts
from assessments.services.structure.order import last_position
from assessments.services.structure.outdated import RESTS_ON, mark_outdated, rewrites_between
from assessments.services.structure.upkeep import effects_by_failure
from assessments.worksheets import Worksheet
from assessments.worksheets.export_format import STRUCTURE_HEADERS
from documents.services.importing.effects import RowEffects
from documents.services.importing.file_columns import columns_to_keep
from documents.services.importing.matching import Match, match_rows
from documents.services.importing.outline import Outline, warn_of_kept_places
from documents.services.importing.report import ROWS_SHOWN, Report
from documents.services.importing.structure import StructureBuilder
from fmea_site.core.database import insert_rows
from fmea_site.core.text import caseless

FIELDS = (*TEXT_FIELDS, "saving", "extra")
_RATED_TEXTS = {field for fields in RESTS_ON.values() for field in fields}


class ModeChanges:
    def __init__(self, project: Project, sheet: Worksheet, id_clashes: str, report: Report, *, groups: bool) -> None:
        self.report, self.export = report, sheet.export
        stored = list(project.failure_modes.all())
        self.roles = {each.role for each in sheet.layout.columns_read}
        self.matches = match_rows(sheet.failure_modes, stored, self.roles, id_clashes)
        outline: Worksheet | Outline = sheet
        if not self.export:
            outline = Outline(sheet, self.matches, report, groups=groups)
            warn_of_kept_places(project, self.matches, report)
        self.bare_parts = outline.bare_parts
        shared = (
            each.stored for each in self.matches if each.stored and (each.stored.effect_cells or each.row.effect_keys)
        )
        self._stored_effects = effects_by_failure({mode.failure_id or 0 for mode in shared})
        # The IDs of the rows for which the file has another of the texts that ratings rest on.
        self.reworded: set[str] = set()
        # For a rating sheet, by ID and factor: the text that the expert read, where the project has another by now.
        self.rated_texts: dict[str, dict[str, str]] = {}
        new_effects = {}
        self.new = [match for match in self.matches if match.stored is None]
        self.edits: list[tuple[FailureMode, list[Difference]]] = []
        # A rating sheet may be weeks old, and its texts must not undo the edits made since.
        self.keeps_texts = bool(sheet.export and sheet.export.is_rating_sheet)
        limits.check_failure_modes(len(stored) + len(self.new))
        for match in self.matches:
            if match.clash:
                self._report_clash(match, match.clash)
            if match.stored and self.keeps_texts:
                self._note_old_texts(match, match.stored)
            elif match.stored and (differences := self._differences(match, match.stored)):
                self.edits.append((match.stored, differences))
                if any(field == "effect" for field, _old, _new in differences):
                    new_effects[match.ref] = match.row.effect
                if any(field in _RATED_TEXTS and caseless(old) != caseless(new) for field, old, new in differences):
                    self.reworded.add(match.ref)
        self.effects = RowEffects(self.matches, outline.parts, self._stored_effects, new_effects, report)
        self.columns = self._columns(project, sheet) if self.export and not stored else []
        self.layout = [] if self.export or stored else columns_to_keep(sheet.layout, {*sheet.failure_modes[0].extra})
        self._summarise()

    def _values(self, match: Match) -> dict[str, Any]:
        # Our own export gives every row every column, also one that the failure mode never had.
        extra = [[header, text] for header, text in match.row.extra.items() if text or not self.export]
        details = {field: match.row.details.get(field, "") for field in DETAIL_FIELDS}
        return {field: getattr(match.row, field) for field in FIELDS} | {"ref": match.ref, "extra": extra} | details

    def _columns(self, project: Project, sheet: Worksheet) -> list[str]:
        """The worksheet's own columns, if its rows would not bring them all back in order."""
        headers = list(sheet.failure_modes[0].extra)
        filled = dict.fromkeys(header for row in sheet.failure_modes for header, text in row.extra.items() if text)
        return [] if list(filled) == headers else list(dict.fromkeys([*project.columns, *headers]))

    def _note_old_texts(self, match: Match, mode: FailureMode) -> None:
        read = copy(mode)
        for field in _RATED_TEXTS & self.roles:
            setattr(read, field, getattr(match.row, field))
        texts = rewrites_between(read, mode) | ({} if mode.effect_cells else {"severity": (read.effect, mode.effect)})
        if old := {factor: was for factor, (was, now) in texts.items() if caseless(was) != caseless(now)}:
            self.reworded.add(match.ref)
            self.rated_texts[match.ref] = old

    def _differences(self, match: Match, mode: FailureMode) -> list[Difference]:
        """An empty cell says nothing, so it leaves what is stored."""
        extra = dict(mode.extra)
        respelt = {header.casefold(): header for header in extra if header not in match.row.extra}
        extra |= {respelt.pop(header.casefold(), header): text for header, text in match.row.extra.items() if text}
        values = self._values(match) | {"extra": [list(pair) for pair in extra.items()]}
        return [
            (field, getattr(mode, field), value)
            for field, value in values.items()
            if value not in ("", None) and value != getattr(mode, field) and not self._was_grouped(match, mode, field)
        ]

    def _was_grouped(self, match: Match, mode: FailureMode, field: str) -> bool:
        """A file from before the grouping has the row's own spelling, and just its own effect. That is no edit."""
        if not mode.effect_cells or match.row.effect_keys or field not in STRUCTURE_TEXTS:
            return False
        effects = self._stored_effects[mode.failure_id or 0] if field == "effect" else []
        return caseless(getattr(match.row, field)) in map(caseless, (getattr(mode, field), *(e.name for e in effects)))

    def _report_clash(self, match: Match, holder: FailureMode) -> None:
        self.report.id_clashes += 1
        if match.stored == holder:
            outcome = _("This row is taken as the same failure mode, reworded.")
        elif match.stored:
            outcome = _("By its text, this row is taken as %s.") % match.ref
        else:
            outcome = _("This row is added as another failure mode, %s.") % match.ref
        described = " / ".join(quoted(text) for text in (holder.item, holder.name, holder.cause) if text)
        message = _("In the project, the ID %(ref)s is %(mode)s.") % {"ref": holder.ref, "mode": described}
        self.report.warn(f"{message} {outcome}", match.row.row, "ref")

    def _summarise(self) -> None:
        tally = self.report.summary["failure_modes"]
        tally.added, tally.updated = len(self.new), len(self.edits)
        tally.unchanged = len(self.matches) - tally.added - tally.updated
        self.report.edits = [
            {"ref": mode.ref, "name": mode.name, "cause": mode.cause[:300]}
            | {"changes": [_described(*difference) for difference in differences]}
            for mode, differences in self.edits[:ROWS_SHOWN]
        ]

    def store(self, change: Change) -> dict[str, int]:
        """Returns the id of every failure mode by its ID."""
        access, project = change.access, change.access.project
        # An edit of the baseline's columns alone is part of the baseline, and no blind member must notice it.
        unseen = {mode.pk for mode, each in self.edits if not changes_without(project.baseline_columns, each)}
        for mode, differences in self.edits:
            values = {field: new for field, _old, new in differences}
            signed = {} if mode.pk in unseen else {"version": mode.version + 1, "edited_by": access.member}
            FailureMode.objects.filter(pk=mode.pk).update(**values, **signed)
        added = [self._values(match) for match in self.new]
        insert_rows(
            FailureMode,
            ["project_id", "position", *FIELDS, *DETAIL_FIELDS],
            ([project.pk, place, *values.values()] for place, values in enumerate(added, last_position(project) + 1)),
        )
        edited = project.failure_modes.in_bulk([mode.pk for mode, _differences in self.edits])
        follow_texts(change, list(edited.values()))
        mark_outdated(access.round, {mode.pk: rewrites_between(mode, edited[mode.pk]) for mode, _each in self.edits})
        ids = dict(project.failure_modes.values_list("ref", "id"))
        if any(match.row.details.get(field) for match in self.new for field in STRUCTURE_HEADERS):
            moved = {mode.pk for mode, each in self.edits if any(field in STRUCTURE_TEXTS for field, *_texts in each)}
            StructureBuilder(change, self.effects, ids).build(self.matches, moved)
        adopt_rows(change)
        if self.bare_parts:
            StructureBuilder(change, self.effects, ids).add_bare(self.bare_parts, self.matches)
        if self.layout:
            project.imported_columns = self.layout
            project.save(update_fields=["imported_columns"])
        if self.columns:
            project.columns = self.columns
            project.save(update_fields=["columns"])
        widen_scope(access.round, [ids[match.ref] for match in self.new])

        kind = Event.Kind.FAILURE_MODE.value
        lines: list[tuple[int, str, str, list[Difference]]] = [
            (mode.pk, Event.Kind.BASELINE.value if mode.pk in unseen else kind, Event.Verb.CHANGED.value, differences)
            for mode, differences in self.edits
        ]
        for values in added:
            filled = [(field, None, value) for field, value in values.items() if value not in ("", None, [])]
            lines.append((ids[values["ref"]], kind, Event.Verb.ADDED.value, list(filled)))
        shared = (project.pk, access.round.pk, timezone.now(), access.member.pk)
        fields = ["project_id", "round_id", "at", "actor_id", "failure_mode_id", "kind", "verb", "changes"]
        insert_rows(Event, fields, ((*shared, *line) for line in lines))
        return ids


def _described(field: str, old: Any, new: Any) -> dict[str, str]:
    if field == "extra":
        changed = [header for header, text in new if [header, text] not in old]
        old, new = ("; ".join(f"{key}: {text}" for key, text in pairs if key in changed) for pairs in (old, new))
    return {"field": field, "old": "" if old is None else str(old)[:300], "new": str(new)[:300]}
