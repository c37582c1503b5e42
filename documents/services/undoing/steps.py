"""Whether the last import can be undone, and undoing it."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Event, FailureMode, Invitation, Member, Project, Round
from assessments.services.access import FACILITATE, Access, refresh
from assessments.services.changes import Change, changing, holding_still
from assessments.services.members import shuffle_aliases
from assessments.services.reopening import lock_for_deleting
from documents.models import LastImport
from documents.services.undoing.journal import read_journal
from documents.services.undoing.tables import Table, project_tables, schema_digest
from fmea_site.core.database import delete_rows, insert_rows, update_column
from fmea_site.core.errors import Conflict
from fmea_site.core.garbage import collecting_later


@dataclass(frozen=True)
class Undoing:
    # Why it cannot be undone; empty if it can.
    reason: str
    # The import's line in the history, and the revision that names it. None if there is no import to undo.
    line: Event | None = None
    revision: int | None = None

    @property
    def possible(self) -> bool:
        return not self.reason


def undoing_of(access: Access) -> Undoing:
    access.require(FACILITATE)
    last = LastImport.objects.select_related("project").defer("journal").filter(pk=access.project.pk).first()
    if last is None:
        return Undoing(_("There is no import to undo."))
    if last.project.undo_revision > last.revision:
        return Undoing(_("The last import has been undone already."))
    line = last.project.events.select_related("actor").get(pk=last.line)
    return Undoing(_why_too_late(last), line, last.revision)


def _why_too_late(last: LastImport) -> str:
    later = last.project.events.filter(pk__gt=last.line)
    if last.project.content_revision != last.revision:
        work = later.exclude(kind__in=(Event.Kind.INVITATION, Event.Kind.MEMBER)).order_by("id")
        kind = work.values_list("kind", flat=True).first()
        what = f" ({Event.Kind(kind).label.lower()})" if kind else ""
        return _("The project has been changed since the import%s, and undoing it would lose that work.") % what
    if later.filter(kind=Event.Kind.MEMBER, subject__in=last.seats).exists():
        return _("Someone has taken a seat that the import made, and undoing it would shut them out.")
    if last.schema != schema_digest():
        return _("Quorum FMEA has been upgraded since the import, so it can no longer be undone.")
    return _("This project is archived. A facilitator can restore it.") if last.project.archived else ""


def undo_import(access: Access, revision: int | None = None) -> Event:
    """Returns the import's line. `revision` keeps a page that is out of date from undoing a later import."""
    with collecting_later(), holding_still(access):
        undoing = undoing_of(access)
        if undoing.line and revision not in (None, undoing.revision):
            raise Conflict(_("“%s” has been imported since, so nothing was undone.") % undoing.line.topic)
        if undoing.reason or undoing.line is None:
            raise Conflict(undoing.reason)
        with changing(access, FACILITATE) as change:
            last = LastImport.objects.get(pk=access.project.pk)
            _put_back(change, last, undoing.line)
            last.journal = b""
            last.save(update_fields=["journal"])
            Project.objects.filter(pk=last.pk).update(undo_revision=change.revision)
            refresh(access)
            change.record(Event.Kind.IMPORT, Event.Verb.REMOVED, topic=undoing.line.topic)
    return undoing.line


def _put_back(change: Change, last: LastImport, line: Event) -> None:
    """Foreign keys are checked at the commit. The order is for the unique constraints, which do not wait."""
    project_id, journal = last.pk, read_journal(last)

    def added(model: Any) -> list[int]:
        table = Table(model)
        return list(table.of(project_id).filter(pk__gt=journal[table.name]["last"]).values_list("pk", flat=True))

    # Those who have joined since stay.
    seats = [pk for pk in added(Member) if pk in last.seats]
    has_newcomers = Event.objects.filter(project=project_id, pk__gt=line.pk, kind=Event.Kind.MEMBER).exists()
    rounds, importer = added(Round), Member.objects.get(pk=last.importer)
    lock_for_deleting(rounds)
    Event.objects.forget_import(line, journal[Event._meta.label]["last"], seats, importer)
    Invitation.objects.filter(member__in=last.seats).delete()
    Project.objects.filter(pk=project_id, focus__gt=journal[FailureMode._meta.label]["last"]).update(focus=None)
    for table in reversed(project_tables()):
        if table.model not in (Event, Round):
            delete_rows(table.model, seats if table.model is Member else added(table.model))
    for table in project_tables():
        _restore(table, journal[table.name])
    for round in Round.objects.filter(pk__in=rounds):
        Event.objects.refile(round, under=Round.objects.get(project=project_id, number=1))
        round.delete()  # with its results
    if has_newcomers and (seats or journal[Member._meta.label]["changed"]):
        _deal_aliases_anew(change.access.project)
    if change.access.member.pk in seats:  # a project file gave the importer another seat
        change.access.member = importer


def _restore(table: Table, noted: dict[str, Any]) -> None:
    readers = [table.reader(at) for at in range(len(table.columns))]
    for at, pairs in noted["changed"].items():
        read = readers[int(at)]
        update_column(table.model, table.fields[int(at)].name, ((read(old), pk) for old, pk in pairs))
    if rows := noted["deleted"]:
        whole = ([read(value) for read, value in zip(readers, row, strict=True)] for row in rows)
        insert_rows(table.model, table.columns, whole)


def _deal_aliases_anew(project: Project) -> None:
    """A newcomer may hold one that has just gone back to somebody else."""
    holders = project.members.exclude(alias=None).values_list("id", flat=True)
    update_column(Member, "alias", enumerate(holders, 1))
    shuffle_aliases(project)
