"""Every write to a project happens inside `changing`."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import connection, models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Event, FailureMode, Member, Project
from assessments.models.fields import new_stamp
from assessments.services.access import Access, Rule, refresh
from assessments.signals import project_changed
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict
from fmea_site.core.lookups import save_row

Difference = tuple[str, Any, Any]


@dataclass
class Change:
    access: Access

    @property
    def revision(self) -> int:
        return self.access.project.revision

    def record(
        self,
        kind: Event.Kind,
        verb: Event.Verb,
        changes: Iterable[Difference] = (),
        *,
        failure_mode: FailureMode | None = None,
        subject: Member | None = None,
        topic: str = "",
    ) -> None:
        access = self.access
        event = Event(
            project=access.project,
            round=access.round,
            actor=access.member,
            subject=subject,
            failure_mode=failure_mode,
            kind=kind,
            verb=verb,
            topic=topic,
            changes=[[field, _plain(old), _plain(new)] for field, old, new in changes],
        )
        save_row(event)

    def require_open_round(self, expected_number: int | None = None) -> None:
        """`expected_number` keeps a delayed save from landing in a later round than it was meant for."""
        round = self.access.round
        if round.closed or expected_number not in (None, round.number):
            number = round.number if expected_number is None else expected_number
            raise Conflict(_("Round %(number)s is not open, so this was not saved.") % {"number": number})


@contextmanager
def changing(access: Access, rule: Rule, *, private: bool = False, even_if_archived: bool = False) -> Iterator[Change]:
    """One transaction that raises the revision, and announces the change once it has committed.

    Raising the revision locks the project's row, so writes to one project run one at a time. `access` is then read
    again: whatever it says inside the block (role, phase, settings) holds until the commit.
    `private` marks what a blind expert must not notice, such as someone else's rating.
    """
    with write_transaction():
        _raise_revision(access.project.pk, None if private else new_stamp())
        refresh(access)
        access.require(rule)
        if access.project.archived and not even_if_archived:
            raise Conflict(_("This project is archived. A facilitator can restore it."))
        yield Change(access)
        announce(access.round.pk)


def _raise_revision(project_id: int, stamp: str | None) -> None:
    # Plain SQL, because every save passes here: fmea_site.core.lookups has the reason.
    sql = """UPDATE assessments_project SET revision = revision + 1, changed_at = %s, stamp = coalesce(%s, stamp)
             WHERE id = %s"""
    with connection.cursor() as cursor:
        cursor.execute(sql, [connection.ops.adapt_datetimefield_value(timezone.now()), stamp, project_id])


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
