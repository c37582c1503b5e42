"""Brings a project file into an empty project, under new ids."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Action, Element, Event, FailureMode, Phase, Round
from assessments.models.failure_mode import STAND_IN
from assessments.models.fields import new_stamp
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import Change, announce, changing
from assessments.services.structure.flat import adopt_rows
from assessments.services.structure.stand_ins import copy_severities
from assessments.worksheets import WorksheetError
from documents.services.importing.report import Progress, Report
from documents.services.project_file.format import TABLES, Table
from documents.services.project_file.reading import ProjectFile, Row, read_project
from documents.services.project_file.rules import check_rules, plan_of, rating_counts
from documents.services.project_file.seating import Seating
from documents.services.project_file.snapshots import renumbered
from documents.services.project_file.values import Fault
from documents.services.undoing.journal import undoable
from documents.services.undoing.steps import undoing_of
from fmea_site.core.database import insert_rows, update_column
from fmea_site.core.errors import Conflict

_SHOWN_SETTINGS = (
    "name",
    "method",
    "scale",
    "conflict_level",
    "top_n",
    "anonymous",
    "currency",
    "experts_edit",
    "form",
    "doubt",
    "factors",
)
# Beyond any revision, so that nothing archived here later counts as archived together with a part of the file.
_ARCHIVED_ELSEWHERE = 2**48


def import_project(access: Access, data: bytes, filename: str, dry_run: bool, progress: Progress) -> Report:
    access.require(FACILITATE)
    progress(_("Reading the file…"))
    report = Report(filename, content="project", own_export=True)
    try:
        file = read_project(data)
        check_rules(file)
        if dry_run:
            _plan(access, file, report)
            return report
        with changing(access, FACILITATE) as change:
            seating = _plan(access, file, report)
            progress(_("Storing %s ratings, and the history…") % f"{len(file.tables['ratings']):,}")
            counts = [(name.replace("_", " "), None, len(rows)) for name, rows in file.tables.items() if rows]
            with undoable(change):
                _Storer(change, file).store(seating)
                change.record(Event.Kind.IMPORT, Event.Verb.ADDED, counts, topic=filename)
            report.undo = undoing_of(access)
    except Fault as fault:
        where = _("At %s: ") % fault.place if fault.place else ""
        return Report.refusal(filename, WorksheetError(where + fault.message))
    report.stored = True
    return report


def _plan(access: Access, file: ProjectFile, report: Report) -> Seating:
    project, round = access.project, access.round
    held = (
        project.failure_modes,
        Action.with_deleted.filter(project=project),
        project.elements,
        project.functions,
        project.failures,
        project.effects,
    )
    if any(each.exists() for each in held) or round.number > 1 or round.closed:
        raise Conflict(
            _("This file is a whole project, so it needs an empty one. Create a project and import it there.")
        )
    for subject in ("failure_modes", "ratings", "decisions", "actions"):
        report.summary[subject].added = len(file.tables[subject])
    report.summary["actions"].added -= sum(bool(row["deleted_at"]) for row in file.tables["actions"])
    report.summary["failure_modes"].added -= sum(row["status"] == STAND_IN for row in file.tables["failure_modes"])
    report.scale = report.suggested_scale = file.project["scale"]
    report.settings = [
        {"field": name, "old": getattr(project, name), "new": file.project[name]}
        for name in _SHOWN_SETTINGS
        if getattr(project, name) != file.project[name]
    ]
    try:
        return Seating(access, file, report)
    except ValidationError as error:
        raise Fault(error.messages[0], "members") from None


class _Storer:
    def __init__(self, change: Change, file: ProjectFile) -> None:
        self.file, self.project, self.revision = file, change.access.project, change.revision
        self.change = change
        self.ids: dict[str, dict[int, int]] = {}

    def store(self, seating: Seating) -> None:
        project = self.project
        for table in TABLES:
            if table.name == "members":
                self.ids["members"] = seating.store()
            elif table.name == "rounds":
                self._store_rounds()
            elif self.file.tables[table.name]:
                self._store_table(table)
            self.ids.setdefault(table.name, {})
        for name, value in self.file.project.items():
            if name != "focus":
                setattr(project, name, value)
        project.focus_id = self.ids["failure_modes"].get(self.file.project["focus"])
        project.save()
        self._point_forwards()
        adopt_rows(self.change)  # the rows of version 1
        self._carry_severities()

    def _point_forwards(self) -> None:
        elements, modes = self.ids["elements"], self.ids["failure_modes"]
        parents = [(row["parent"], row["id"]) for row in self.file.tables["elements"] if row["parent"]]
        update_column(Element, "parent", ((elements[parent], elements[child]) for parent, child in parents))
        rows = [row for row in self.file.tables["failure_modes"] if row["effect_cells"]]
        cells = (([modes[cell] for cell in row["effect_cells"]], modes[row["id"]]) for row in rows)
        update_column(FailureMode, "effect_cells", cells)

    def _carry_severities(self) -> None:
        """A file that ends with an earlier round has today's structure. The next round needs its effects rated."""
        tables, modes = self.file.tables, self.ids["failure_modes"]
        last = tables["rounds"][-1]["number"]
        if snapshot := next((row for row in tables["snapshots"] if row["round"] == last), None):
            held = {row["failure_mode"] for row in (*tables["ratings"], *tables["decisions"]) if row["round"] == last}
            held |= {effect["cell"] for effect in snapshot["effects"]}
            late = [row for row in tables["effects"] if row["row"] and row["stand_in"] and row["stand_in"] not in held]
            copy_severities(self.change, {modes[row["stand_in"]]: modes[row["row"]] for row in late})

    def _store_rounds(self) -> None:
        counts, self.ids["rounds"] = rating_counts(self.file), {}
        # The history already points to the project's first round, so that one is filled in, not replaced.
        first_id = self.project.current_round_id
        for row in self.file.tables["rounds"]:
            round = Round(
                **row | {"scope": [self.ids["failure_modes"][mode] for mode in row["scope"]]},
                pk=first_id if row["number"] == 1 else None,
                project=self.project,
                rating_count=counts[row["number"]],
                closed_revision=self.revision if row["phase"] == Phase.CLOSED else None,
                stamp=new_stamp(),
            )
            round.save()
            self.ids["rounds"][round.number] = round.pk
            self.project.current_round = round
            announce(round.pk)

    def _store_table(self, table: Table) -> None:
        rows, names = self.file.tables[table.name], [name for name in table.fields if name != "id"]
        known = {field.attname for field in table.model._meta.concrete_fields}
        ours = {
            "project_id": self.project.pk,
            "revision": self.revision,
            "cells_revision": self.revision,
            "imported": True,
        }
        ours = {name: value for name, value in ours.items() if name in known}
        pointers = [(name, self.ids.get(target, {})) for name in names if (target := table.target(name))]

        def remapped() -> Iterator[list[Any]]:
            for position, row in enumerate(rows, 1):
                row = self._with_inner_ids(table, row) | {name: ids.get(row[name]) for name, ids in pointers}
                if table.name == "failure_modes" and self.file.version == 1:
                    row["position"] = position
                if row.get("archived_in"):
                    row["archived_in"] += _ARCHIVED_ELSEWHERE
                yield [*(row[name] for name in names), *ours.values()]

        insert_rows(table.model, [*(table.field(name).attname for name in names), *ours], remapped())
        if "id" in table.fields:
            stored = table.model._base_manager.filter(project=self.project).order_by("id").values_list("id", flat=True)
            self.ids[table.name] = dict(zip((row["id"] for row in rows), stored, strict=True))

    def _with_inner_ids(self, table: Table, row: Row) -> Row:
        if table.name == "plans":
            plan = plan_of(row)
            plan.remap(self.ids["failure_modes"], self.ids["actions"])
            return row | {"inputs": plan.inputs}
        if table.name == "releases":
            return row | {"row_ids": list(map(self.ids["failure_modes"].get, row["row_ids"]))}
        if table.name == "actions":
            return row | {"on_record": row["on_record"] or row["status"] == Action.Status.DONE}
        if table.name == "snapshots":
            roster = [rater | {"id": self.ids["members"][rater["id"]]} for rater in row["roster"]]
            return row | {"roster": roster} | renumbered(row, self.ids)
        return row
