"""A project's seats: who has one, in which role, with how much say."""

import random
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Event, Member, Project, Rating, Role
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.merging.handover import hand_over
from fmea_site.accounts.models import User, name_key
from fmea_site.core.errors import Conflict

EDITABLE = ("name", "role", "rates", "severity_weight", "occurrence_weight", "detection_weight")


def present(project: Project) -> QuerySet[Member]:
    return project.members.filter(removed_at=None).select_related("user")


def facilitators() -> QuerySet[Member]:
    """Those of any project who can sign in."""
    return Member.objects.filter(role=Role.FACILITATOR, removed_at=None, user__is_active=True)


def find_member(access: Access, member_id: int) -> Member:
    return get_object_or_404(present(access.project), pk=member_id)


def add_member(access: Access, *, username: str = "", **fields: Any) -> Member:
    """Seat an account or, with only a name, someone who has none."""
    with changing(access, FACILITATE, aside=True) as change:
        if not username and not fields.get("name"):
            raise ValidationError({"username": _("Give an account's name, or a name for a member without an account.")})
        return seat(change, _account(username) if username else None, **fields)


def seat(change: Change, user: User | None, *, by_link: bool = False, key: str = "", **fields: Any) -> Member:
    """Someone who was removed gets their old seat back, with their ratings."""
    project = change.access.project
    if user:
        project.members.filter(user=user).exclude(merged_into=None).update(user=None)
        member = project.members.filter(user=user).first()
        if member and member.removed_at is None:
            raise ValidationError({"username": _("%s is already a member.") % user.username})
    else:
        member = (
            project.members.filter(user=None, name=fields["name"], merged_into=None).exclude(removed_at=None).first()
        )
    member = member or Member(project=project, user=user)
    member.key = key or member.key
    if user and not fields.get("name"):
        fields["name"] = free_name(project, user.username)
    return admit(Change(Access(member)) if by_link else change, member, fields)


def admit(change: Change, member: Member, fields: dict[str, Any]) -> Member:
    """Put a new or a removed seat on the team."""
    limits.check_members(present(member.project).count() + 1)
    member.removed_at = None
    role = fields.setdefault("role", Role.EXPERT)
    fields.setdefault("rates", role == Role.EXPERT)
    apply(member, fields)
    _save(member)
    changes = [(field, None, value) for field, value in fields.items()]
    change.record(Event.Kind.MEMBER, Event.Verb.ADDED, changes, subject=member)
    return member


def update_member(access: Access, member_id: int, *, username: str = "", **fields: Any) -> Member:
    with changing(access, FACILITATE) as change:
        member = find_member(access, member_id)
        if username and (user := _account(username)) != member.user:
            if member.user:
                raise ValidationError({"username": _("This member already has an account.")})
            give_seat(change, member, user)
        edit_seat(change, member, fields)
    return member


def edit_seat(change: Change, member: Member, fields: dict[str, Any]) -> None:
    role = fields.get("role", member.role)
    if role != member.role:
        _keep_a_facilitator(member)
        _end_own_links(member)
        if role != Role.FACILITATOR:
            fields = {"rates": role == Role.EXPERT, **fields}
    if differences := apply(member, fields):
        _save(member)
        change.record(Event.Kind.MEMBER, Event.Verb.CHANGED, differences, subject=member)


def remove_member(access: Access, member_id: int) -> None:
    """Anyone may leave. Their ratings stay on record and in closed rounds, but no longer count in an open one."""
    with changing(access, BELONG if member_id == access.member.pk else FACILITATE) as change:
        member = find_member(access, member_id)
        _keep_a_facilitator(member)
        _end_own_links(member)
        member.removed_at = timezone.now()
        member.save()
        member.invitations.filter(revoked_at=None).update(revoked_at=member.removed_at)
        change.record(Event.Kind.MEMBER, Event.Verb.REMOVED, subject=member)


def give_seat(change: Change, member: Member, user: User) -> None:
    """Tie a seat without an account to `user`.

    A seat that they already hold is merged into it, unless it has ratings or estimates: which of those stand is for a
    facilitator to say. The importance that they gave themselves stands over any that was entered for them.
    """
    if held := member.project.members.filter(user=user).first():
        if held.merged_into_id is None:
            _give_up(change, held, member, user)
        member.project.members.filter(pk=held.pk).update(user=None)
    member.user = user
    member.save()
    member.invitations.filter(revoked_at=None).update(revoked_at=timezone.now())
    change.record(Event.Kind.MEMBER, Event.Verb.CHANGED, [("account", None, user.username)], subject=member)


def _give_up(change: Change, held: Member, member: Member, user: User) -> None:
    own = Q(member=held) | Q(member__merged_into=held)
    if Rating.objects.filter(own, round__project=held.project).exists() or held.estimates.exists():
        message = _("%s already has ratings of their own in this project. A facilitator can merge the two seats.")
        raise Conflict(message % user.username)
    if held.role == Role.FACILITATOR and held.removed_at is None:
        member.role = Role.FACILITATOR
    change.record(Event.Kind.MEMBER, Event.Verb.CHANGED, [("merged seat", held.name, member.name)], subject=member)
    hand_over(change, member, held, duplicate_prevails=True)


def shuffle_aliases(project: Project) -> None:
    """Otherwise the letters would follow the order of joining, which the room has seen."""
    holders = list(project.members.exclude(alias=None))
    aliases = [member.alias for member in holders]
    random.SystemRandom().shuffle(aliases)
    for member, alias in zip(holders, aliases, strict=True):
        member.alias = alias
    Member.objects.bulk_update(holders, ["alias"])


def free_name(project: Project, wanted: str) -> str:
    taken = {name_key(name) for name in present(project).values_list("name", flat=True)}
    candidates = (wanted if number == 1 else f"{wanted} ({number})" for number in range(1, len(taken) + 2))
    return next(name for name in candidates if name_key(name) not in taken)


def _account(username: str) -> User:
    user = User.objects.named(username)
    if user is None:
        message = _("There is no account named “%s”. Share the join link, or add them by name alone.")
        raise ValidationError({"username": message % username})
    return user


def _save(member: Member) -> None:
    others = member.project.members.exclude(pk=member.pk)
    # Worksheets know experts only by name, so two of one name could not be told apart on import.
    taken = map(name_key, others.filter(removed_at=None).values_list("name", flat=True))
    # Two who differ only in a quote or a dash may be seated already, and can still be edited.
    if name_key(member.name) in taken and not present(member.project).filter(pk=member.pk, name=member.name).exists():
        raise ValidationError({"name": _("Another member is already called %s.") % member.name})
    if member.rates and member.role == Role.VIEWER:
        raise ValidationError({"rates": _("A viewer cannot rate. Make them an expert.")})
    if member.pk:
        member.refresh_from_db(fields=["alias"])  # seating someone else may have dealt them anew
    if needs_alias := member.rates and member.alias is None:
        member.alias = (others.aggregate(last=Max("alias"))["last"] or 0) + 1
    member.save()
    if needs_alias:
        shuffle_aliases(member.project)
        member.refresh_from_db(fields=["alias"])


def _end_own_links(leaving: Member) -> None:
    """For good: they do not come back if their maker does."""
    if leaving.user_id:
        leaving.project.invitations.filter(made_by=leaving.user_id, revoked_at=None).update(revoked_at=timezone.now())


def _keep_a_facilitator(leaving: Member) -> None:
    others = facilitators().filter(project=leaving.project).exclude(pk=leaving.pk)
    if leaving.role == Role.FACILITATOR and not others.exists():
        raise Conflict(_("This is the last facilitator. Make someone else with an account a facilitator first."))
