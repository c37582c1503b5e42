"""One import from start to end. The preview and the real thing work out the same plan; only the second stores it."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Event, FailureMode, Member
from assessments.services import members
from assessments.services.access import FACILITATE, Access, refresh
from assessments.services.baseline.columns import note_columns
from assessments.services.baseline.seat import make_baseline_seat
from assessments.services.changes import Change, changing
from assessments.services.grouping.describing import describe_joins, questions_of
from assessments.services.grouping.planning import plan_grouping
from assessments.services.grouping.repeats import rated_repeats
from assessments.services.grouping.steps import join_safely
from assessments.services.project_settings import change_settings
from assessments.services.structure.upkeep import UNACCEPTED
from assessments.worksheets import ActionSheet, SheetAction, SheetFailureMode, Worksheet, WorksheetError
from documents.services.importing.action_lists import ActionChanges, linked_actions, with_possible_details
from documents.services.importing.experts import Seat, baseline_in, match_experts
from documents.services.importing.modes import ModeChanges
from documents.services.importing.opinions import OpinionChanges
from documents.services.importing.options import ImportOptions
from documents.services.importing.own_forms import plan_form, warn_of_reworded_actions
from documents.services.importing.report import ROWS_SHOWN, Progress, Report, unwatched
from documents.services.importing.settings import plan_settings
from documents.services.importing.sizes import fit_worksheet
from documents.services.importing.source import Source
from documents.services.importing.structure import check_structure
from documents.services.undoing.journal import undoable
from documents.services.undoing.steps import undoing_of
from fmea_site.accounts.models import name_key
from fmea_site.core.database import read_snapshot
from fmea_site.core.errors import Conflict
from fmea_site.core.text import caseless

_NO_GROUPING = {"effects": 0, "failures": 0, "conflicts": 0, "joins": []}


class _Blocked(Exception):
    """Leaves the transaction, so that a refused import does not even raise the revision."""


def import_worksheet(
    access: Access, data: bytes, filename: str, options: ImportOptions, progress: Progress = unwatched
) -> Report:
    """Stores nothing if `options.dry_run` is set or the report `blocks`."""
    access.require(FACILITATE)
    progress(_("Reading the file…"))
    source = Source(access, data, filename, options)
    try:
        sheet = source.read()
    except WorksheetError as error:
        return replace(Report.refusal(filename, error), recalled=source.is_recalled)

    options, scale = source.options, source.scale
    progress(_("Comparing it with the project…"))
    plan = _Plan(access, options, Report(filename, recalled=source.is_recalled))
    if options.dry_run:
        with read_snapshot():
            plan.work_out(sheet, scale)
        if plan.groups and not plan.report.refused and not access.project.archived:
            progress(_("Looking for repeated effects and failure modes…"))
            plan.report.grouping = (
                _rehearsed_grouping(access, sheet, scale, options) if plan.repeats() else _NO_GROUPING
            )
        return plan.report
    try:
        with changing(access, FACILITATE) as change:
            plan.work_out(sheet, scale)
            if plan.needs_open_round and not options.skip_invalid:
                raise Conflict(_closed(access))
            if plan.report.blocks(options.skip_invalid):
                raise _Blocked
            with undoable(change):
                plan.store(change, progress)
            plan.report.undo = undoing_of(access)
    except _Blocked:
        return plan.report
    source.remember(sheet)
    plan.report.stored = True
    return plan.report


def _rehearsed_grouping(
    access: Access, sheet: Worksheet | ActionSheet, scale: int, options: ImportOptions
) -> dict[str, Any] | None:
    """What can be joined depends on all that the import stores. So that is stored, looked at, and rolled back."""
    plan = _Plan(access, options, Report(""))
    try:
        with suppress(_Blocked), changing(access, FACILITATE) as change:
            plan.work_out(sheet, scale)
            if not plan.report.refused:
                plan.store(replace(change, rehearsed=True), unwatched)
            raise _Blocked
    finally:
        refresh(access)
    return plan.report.grouping


def _closed(access: Access) -> str:
    return _("Round %s is closed, so it takes no ratings. Start the next round first.") % access.round.number


class _Plan:
    def __init__(self, access: Access, options: ImportOptions, report: Report) -> None:
        self.access, self.options, self.report = access, options, report
        self.settings: dict[str, Any] = {}
        self.seats: dict[str, Seat] = {}
        self.rows_as_read: list[SheetFailureMode] = []
        self.modes: ModeChanges | None = None
        self.opinions: OpinionChanges | None = None
        self.actions = ActionChanges(access.project, [], report)
        self.needs_open_round = self.groups = False

    def repeats(self) -> bool:
        """Whether any text might. If none does, there is nothing to rehearse."""
        assert self.modes is not None
        project, rows = self.access.project, [match.row for match in self.modes.matches]
        if project.failures.exists() or project.effects.exists() or self.modes.effects.places:
            return True
        names, effects = [(row.item, row.name) for row in rows], [(row.effect,) for row in rows if row.effect]
        return any(len({tuple(map(caseless, each)) for each in texts}) < len(texts) for texts in (names, effects))

    def work_out(self, sheet: Worksheet | ActionSheet, scale: int) -> None:
        self.report.questions, self.report.left_out = sheet.questions, sheet.left_out
        self.report.accounts = sheet.accounts
        try:
            actions = self._plan_worksheet(sheet, scale) if isinstance(sheet, Worksheet) else self._plan_table(sheet)
            factors = self.settings.get("factors", self.access.project.factors)
            scale = self.settings.get("scale", self.access.project.scale)
            self.actions = ActionChanges(
                self.access.project, with_possible_details(actions, scale, factors, self.report), self.report
            )
        except ValidationError as error:
            if getattr(error, "code", None) != "limit":
                raise
            self.report.refused = True
            self.report.error(_("%s With this file it would have more.") % error.messages[0])
        if not self.access.sees_current_results:
            # An edit shows the rating that it replaces.
            self.report.edits = [edit for edit in self.report.edits if "expert" not in edit]
        self.report.problems.sort(key=lambda problem: (problem.level != "error", problem.row or 0))

    def _plan_table(self, table: ActionSheet) -> list[SheetAction]:
        self.report.content = "actions"
        active = self.access.project.failure_modes.filter(status=FailureMode.Status.ACTIVE)
        modes = list(active.values_list("ref", "name"))
        counts = Counter(name_key(name) for _ref, name in modes)
        refs = {name: ref for ref, name in modes if counts[name_key(name)] == 1} | {ref: ref for ref, _name in modes}
        return linked_actions(table, refs, self.report)

    def _plan_worksheet(self, sheet: Worksheet, scale: int) -> list[SheetAction]:
        access, report, export = self.access, self.report, sheet.export
        report.content = "rating_sheet" if export and export.is_rating_sheet else "worksheet"
        self.rows_as_read = sheet.failure_modes
        report.layout, report.shape, report.own_export = sheet.layout, sheet.shape, export is not None
        report.problems += sheet.problems
        fit_worksheet(sheet, report)
        if export and export.is_form:
            plan_form(access, sheet, report, as_baseline=baseline_in(sheet, self.options) is not None)
        check_structure(sheet, report)
        self.groups = export is None if self.options.group is None else self.options.group
        self.settings = plan_settings(access, sheet, scale, self.options.factors, report)
        self.needs_open_round = access.round.closed and any(row.ratings or row.decision for row in sheet.lines)
        if self.needs_open_round:
            report.error(_closed(access))
        elif not access.round.closed:
            self._plan_seats(sheet)
        self.modes = ModeChanges(access.project, sheet, self.options.id_clashes, report, groups=self.groups)
        self.opinions = OpinionChanges(access.round, sheet, self.modes, self.seats, report)

        recommended = [
            replace(action, failure_mode_refs=[match.ref], ratings_after=_after(action, match.ref))
            for match in self.modes.matches
            for action in match.row.actions
        ]
        if export and (export.actions or export.is_form):
            accepted = access.project.failure_modes.exclude(status__in=UNACCEPTED)
            refs = {ref: ref for ref in accepted.values_list("ref", flat=True)}
            refs |= {each.row.ref: each.ref for each in self.modes.matches}
            listed = linked_actions(export.actions, refs, report) if export.actions else []
            if export.is_form:
                warn_of_reworded_actions(access.project, recommended, report)
            return recommended + listed if export.is_form else listed
        report.recommended_actions = len({name_key(action.name) for action in recommended})
        report.with_actions = bool(self.options.with_actions)
        return recommended if report.with_actions else []

    def _plan_seats(self, sheet: Worksheet) -> None:
        project, report, tally = self.access.project, self.report, self.report.summary["members"]
        self.seats = match_experts(project, sheet, self.options, report)
        counts = Counter(name for row in sheet.failure_modes for name in row.ratings)
        for name, seat in self.seats.items():
            known = None if seat.is_newcomer or seat.is_baseline else seat.member
            member = {"member": known.pk, "member_name": known.name} if known else {}
            described = {"name": name, "member": None, "member_name": None, "outcome": seat.outcome}
            report.experts.append(described | member | {"ratings": counts[name]})
            if seat.is_member:
                tally.added += known is None
                tally.updated += bool(known and seat.fields)
                tally.unchanged += bool(known and not seat.fields)
        limits.check_members(members.present(project).count() + tally.added)
        # New members join the end of the roster.
        seated = [seat for seat in self.seats.values() if seat.is_member]
        order = [(seat.member is None, seat.member.pk if seat.member else 0) for seat in seated]
        if sheet.export and order != sorted(order):
            report.warn(
                _(
                    "The roster has these experts in another order than the file. "
                    "The conflict-adjusted and TOPSIS methods depend on the order, so their scores may differ."
                )
            )

    def store(self, change: Change, progress: Progress) -> None:
        project, summary = change.access.project, self.report.summary
        if self.settings:
            change_settings(change, self.settings)
        if self.modes and self.opinions:
            progress(_("Storing %s failure modes…") % f"{len(self.modes.matches):,}")
            if any(seat.is_baseline for seat in self.seats.values()):
                note_columns(project, self.rows_as_read)
            mode_ids = self.modes.store(change)
            member_ids = {name: _take_seat(change, seat) for name, seat in self.seats.items() if not seat.left_out}
            progress(_("Storing %s ratings…") % f"{len(self.opinions.ratings):,}")
            self.opinions.store(change, mode_ids, member_ids)
            if self.groups:
                progress(_("Grouping repeated effects and failure modes…"))
                self.report.grouping = _group(change, {match.ref for match in self.modes.matches})
        else:
            mode_ids = dict(project.failure_modes.values_list("ref", "id"))
        self.actions.store(change, mode_ids)
        counts = [
            (f"{subject} {verb}", None, count)
            for subject, tally in summary.items()
            for verb, count in (("added", tally.added), ("updated", tally.updated))
            if count
        ]
        change.record(Event.Kind.IMPORT, Event.Verb.ADDED, counts, topic=self.report.filename)


def _after(action: SheetAction, ref: str) -> dict[str, list[int | None]]:
    return {ref: action.ratings_after[""]} if action.ratings_after else {}


def _group(change: Change, refs: set[str]) -> dict[str, Any]:
    """Only the texts that the file's rows have."""
    failures = {pk for ref, pk in change.access.project.failure_modes.values_list("ref", "failure") if ref in refs}
    round = change.access.round
    plan = plan_grouping(rated_repeats(round, failures)) if change.rehearsed else join_safely(change, failures)
    return {
        "effects": len(plan.effect_joins),
        "failures": len(plan.failure_joins),
        "conflicts": len(questions_of(plan, kept_apart=False)),
        "joins": describe_joins(plan)[:ROWS_SHOWN],
    }


def _take_seat(change: Change, seat: Seat) -> int:
    if seat.is_baseline:
        return make_baseline_seat(change.access.project).pk
    # Every member may read the history of seats, but importance is an opinion, hidden while the round is blind.
    importance = {field: text for field, text in seat.fields.items() if field.endswith("_importance")}
    fields = {field: value for field, value in seat.fields.items() if field not in importance}
    project = change.access.project
    member = seat.member or Member(project=project, name=seat.name)
    if seat.is_newcomer:
        members.admit(change, member, {"name": members.free_name(project, member.name), **fields})
    else:
        members.edit_seat(change, member, fields)
    if importance:
        differences = [(field, getattr(member, field), text) for field, text in importance.items()]
        project.members.filter(pk=member.pk).update(**importance)
        change.record(Event.Kind.IMPORTANCE, Event.Verb.CHANGED, differences, subject=member)
    return member.pk
