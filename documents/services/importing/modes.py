"""The failure modes that an import adds and edits."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs.errors import quoted
from assessments.models import Event, FailureMode, Project
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services.changes import Change, Difference
from assessments.services.scope import widen_scope
from assessments.services.structure.flat import adopt_rows, follow_texts
from assessments.services.structure.order import last_position
from assessments.worksheets import Worksheet
from documents.services.importing.matching import Match, match_rows
from documents.services.importing.report import ROWS_SHOWN, Report
from fmea_site.core.database import insert_rows

FIELDS = (*TEXT_FIELDS, "saving", "extra")


class ModeChanges:
    def __init__(self, project: Project, sheet: Worksheet, id_clashes: str, report: Report) -> None:
        self.report, self.export = report, sheet.export
        stored = list(project.failure_modes.all())
        self.matches = match_rows(sheet.failure_modes, stored, {each.role for each in sheet.layout.columns}, id_clashes)
        self.new = [match for match in self.matches if match.stored is None]
        self.edits: list[tuple[FailureMode, list[Difference]]] = []
        # A rating sheet may be weeks old, and its texts must not undo the edits made since.
        self.keeps_texts = bool(sheet.export and sheet.export.is_rating_sheet)
        limits.check_failure_modes(len(stored) + len(self.new))
        for match in self.matches:
            if match.clash:
                self._report_clash(match, match.clash)
            if match.stored and not self.keeps_texts and (differences := self._differences(match, match.stored)):
                self.edits.append((match.stored, differences))
        self._summarise()

    def _values(self, match: Match) -> dict[str, Any]:
        # Our own export gives every row every column, also one that the failure mode never had.
        extra = [[header, text] for header, text in match.row.extra.items() if text or not self.export]
        return {field: getattr(match.row, field) for field in FIELDS} | {"ref": match.ref, "extra": extra}

    def _differences(self, match: Match, mode: FailureMode) -> list[Difference]:
        """An empty cell says nothing, so it leaves what is stored."""
        extra = dict(mode.extra)
        respelt = {header.casefold(): header for header in extra if header not in match.row.extra}
        extra |= {respelt.pop(header.casefold(), header): text for header, text in match.row.extra.items() if text}
        values = self._values(match) | {"extra": [list(pair) for pair in extra.items()]}
        return [
            (field, getattr(mode, field), value)
            for field, value in values.items()
            if value not in ("", None) and value != getattr(mode, field)
        ]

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
            {"ref": mode.ref, "name": mode.name, "changes": [_described(*difference) for difference in differences]}
            for mode, differences in self.edits[:ROWS_SHOWN]
        ]

    def store(self, change: Change) -> dict[str, int]:
        """Returns the id of every failure mode by its ID."""
        access, project = change.access, change.access.project
        for mode, differences in self.edits:
            values = {field: new for field, _old, new in differences}
            FailureMode.objects.filter(pk=mode.pk).update(**values, version=mode.version + 1, edited_by=access.member)
        added = [self._values(match) for match in self.new]
        insert_rows(
            FailureMode,
            ["project_id", "position", *FIELDS],
            ([project.pk, place, *values.values()] for place, values in enumerate(added, last_position(project) + 1)),
        )
        edited = project.failure_modes.in_bulk([mode.pk for mode, _differences in self.edits])
        follow_texts(change, list(edited.values()))
        adopt_rows(change)
        ids = dict(project.failure_modes.values_list("ref", "id"))
        widen_scope(access.round, [ids[match.ref] for match in self.new])

        lines: list[tuple[int, str, list[Difference]]] = [
            (mode.pk, Event.Verb.CHANGED.value, differences) for mode, differences in self.edits
        ]
        for values in added:
            filled = [(field, None, value) for field, value in values.items() if value not in ("", None, [])]
            lines.append((ids[values["ref"]], Event.Verb.ADDED.value, list(filled)))
        shared = (project.pk, access.round.pk, timezone.now(), access.member.pk, Event.Kind.FAILURE_MODE.value)
        fields = ["project_id", "round_id", "at", "actor_id", "kind", "failure_mode_id", "verb", "changes"]
        insert_rows(Event, fields, ((*shared, *line) for line in lines))
        return ids


def _described(field: str, old: Any, new: Any) -> dict[str, str]:
    if field == "extra":
        changed = [header for header, text in new if [header, text] not in old]
        old, new = ("; ".join(f"{key}: {text}" for key, text in pairs if key in changed) for pairs in (old, new))
    return {"field": field, "old": "" if old is None else str(old)[:300], "new": str(new)[:300]}
