"""Retires a seat in favour of another, which gets all that belongs to the person."""

from django.utils import timezone

from assessments.models import Comment, Member
from assessments.services.changes import Change
from assessments.services.merging import opinions
from fmea_site.accounts.models import name_key


def hand_over(change: Change, member: Member, duplicate: Member, *, duplicate_prevails: bool) -> None:
    """The retired seat stays on record, since closed rounds and the history name it."""
    project, now = change.access.project, timezone.now()
    _move_actions(member, duplicate)
    duplicate.merged_into, duplicate.prevails, duplicate.removed_at = member, duplicate_prevails, now
    duplicate.save(update_fields=["merged_into", "prevails", "removed_at"])
    duplicate.invitations.filter(revoked_at=None).update(revoked_at=now)
    opinions.move_ratings(change)
    opinions.move_estimates(change, member, duplicate)
    opinions.move_importance(change, member, duplicate)
    if not member.assignments.exists():
        duplicate.assignments.update(member=member)
    project.failure_modes.filter(proposed_by=duplicate).update(proposed_by=member)
    project.effects.filter(proposed_by=duplicate).update(proposed_by=member)
    project.failure_modes.filter(edited_by=duplicate).update(edited_by=member)
    Comment.objects.filter(author=duplicate).update(author=member)


def _move_actions(member: Member, duplicate: Member) -> None:
    """Also those whose owner was typed before the person joined, and so is only a name."""
    actions, named = member.project.actions, []
    if duplicate.removed_at is None:
        names = {name_key(duplicate.name), name_key(duplicate.user.username if duplicate.user else duplicate.name)}
        typed = actions.filter(owner_member=None).values_list("id", "owner")
        named = [pk for pk, owner in typed if name_key(owner) in names]
    for owned in (actions.filter(pk__in=named), actions.filter(owner_member=duplicate)):
        owned.update(owner_member=member, owner=member.name)
