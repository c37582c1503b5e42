"""Every write to a project happens inside `changing`."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Event, FailureMode, Member, Project
from assessments.models.fields import new_stamp
from assessments.services.access import Access, Rule, refresh
from assessments.signals import project_changed
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict
from fmea_site.core.prepared import prepared_update, prepared_values

Difference = tuple[str, Any, Any]


@dataclass
class Change:
    access: Access
    # It is going to be rolled back, so a long history need not be written.
    rehearsed: bool = False

    @property
    def revision(self) -> int:
        return self.access.project.revision

    def record(
        self,
        kind: Event.Kind,
        verb: Event.Verb,
        changes: Iterable[Difference] = (),
        *,
        failure_mode: FailureMode | int | None = None,
        subject: Member | None = None,
        topic: str = "",
    ) -> None:
        access = self.access
        Event.objects.create(
            project=access.project,
            round=access.round,
            actor=access.member,
            subject=subject,
            failure_mode_id=failure_mode.pk if isinstance(failure_mode, FailureMode) else failure_mode,
            kind=kind,
            verb=verb,
            topic=topic,
            changes=[[field, _plain(old), _plain(new)] for field, old, new in changes],
        )

    def require_open_round(self, expected_number: int | None = None) -> None:
        """`expected_number` keeps a delayed save from landing in a later round than it was meant for."""
        round = self.access.round
        if round.closed or expected_number not in (None, round.number):
            number = round.number if expected_number is None else expected_number
            raise Conflict(_("Round %(number)s is not open, so this was not saved.") % {"number": number})


@contextmanager
def changing(
    access: Access, rule: Rule, *, private: bool = False, aside: bool = False, even_if_archived: bool = False
) -> Iterator[Change]:
    """One transaction that raises the revision, and announces the change once it has committed.

    Raising the revision locks the project's row, so writes to one project run one at a time. `access` is then
    brought up to date: whatever it says inside the block (role, phase, settings) holds until the commit.
    `private` marks what a blind expert must not notice, such as someone else's rating. It keeps the project's stamp,
    and so must change no role, phase or setting: an unchanged stamp is taken as proof that those still hold.

    `aside` marks what leaves the project's content alone, such as inviting, so that an import can still be undone.
    """
    with write_transaction(locking=access.project.pk):
        _raise_revision(access, private, aside)
        access.require(rule)
        if access.project.archived and not even_if_archived:
            raise Conflict(_("This project is archived. A facilitator can restore it."))
        yield Change(access)
        announce(access.round.pk)


@contextmanager
def holding_still(access: Access) -> Iterator[None]:
    """Locks the project, for a check that must still hold when the `changing` that follows it begins."""
    with write_transaction(locking=access.project.pk):
        list(Project.objects.select_for_update(no_key=True).filter(pk=access.project.pk).values_list("pk"))
        refresh(access)
        yield


@prepared_update
def _raise_privately(project_id: int, now: datetime) -> None:
    higher = models.F("revision") + 1
    Project.objects.filter(pk=project_id).update(revision=higher, content_revision=higher, changed_at=now)


@prepared_values(Project, "stamp", "revision", "current_round__rating_count")
def _counters(project_id: int) -> models.QuerySet[Project]:
    return Project.objects.filter(pk=project_id).order_by()


def _raise_revision(access: Access, private: bool, aside: bool) -> None:
    if private and not aside:
        _raise_privately(access.project.pk, timezone.now())
    else:
        moved = {"revision": models.F("revision") + 1, "changed_at": timezone.now()}
        if not aside:
            moved["content_revision"] = moved["revision"]
        Project.objects.filter(pk=access.project.pk).update(**moved, **({} if private else {"stamp": new_stamp()}))
    if private:
        # Every save passes here with the lock held, and these columns cost a third of what the whole seat does.
        [(stamp, revision, ratings)] = _counters(access.project.pk) or [("", 0, 0)]
        if stamp == access.project.stamp:
            access.project.revision, access.round.rating_count = revision, ratings
            return
    refresh(access)


def announce(round_id: int) -> None:
    transaction.on_commit(lambda: project_changed.send(sender=Project, round_id=round_id), robust=True)


def apply(instance: models.Model, values: Mapping[str, Any]) -> list[Difference]:
    """Set and validate the fields that differ, without saving. Returns them with their old and new values."""
    old = {field: getattr(instance, field) for field in values}
    for field, value in values.items():
        setattr(instance, field, value)
    instance.clean_fields(exclude=[field.name for field in instance._meta.fields if field.name not in values])
    return [(field, was, getattr(instance, field)) for field, was in old.items() if was != getattr(instance, field)]


def _plain(value: Any) -> Any:
    return format(value.normalize(), "f") if isinstance(value, Decimal) else value
