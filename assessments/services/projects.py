"""Creating, configuring, copying and archiving projects."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import title_block
from assessments.models import Action, ActionLink, Element, Event, FailureMode, Member, Project, Role, Round
from assessments.models.action import TARGETS
from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.assignments import copy_shares
from assessments.services.baseline.changing import copy_baseline
from assessments.services.changes import apply, changing
from assessments.services.project_settings import SETTINGS, change_settings, check_settings, header_with
from assessments.services.structure.copying import copy_branch, whole_worksheet
from fmea_site.accounts.models import User
from fmea_site.accounts.policy import require_may_create
from fmea_site.core.database import insert_rows, write_transaction


def seats_of(user: User) -> QuerySet[Member]:
    return user.seats.filter(removed_at=None).select_related("project__current_round").order_by("-project_id")


def create_project(user: User, *, rates: bool = False, **settings: Any) -> Access:
    require_may_create(user)
    project = Project()
    apply(project, {"name": "", **settings, "header": header_with([], settings.get("header", ()))})
    check_settings(project)
    with write_transaction():
        project.save()
        project.current_round = Round.objects.create(project=project, number=1)
        project.save(update_fields=["current_round"])
        founder = Member.objects.create(
            project=project,
            user=user,
            name=user.username,
            role=Role.FACILITATOR,
            rates=rates,
            alias=1 if rates else None,
        )
        with changing(Access(founder), FACILITATE) as change:
            change.record(Event.Kind.PROJECT, Event.Verb.ADDED, [("name", None, project.name)])
    return change.access


def update_project(access: Access, **settings: Any) -> Project:
    with changing(access, FACILITATE) as change:
        change_settings(change, settings)
    return access.project


def set_archived(access: Access, archived: bool) -> None:
    with changing(access, FACILITATE, aside=True, even_if_archived=True) as change:
        project = access.project
        if archived != project.archived:
            project.archived_at = timezone.now() if archived else None
            project.save(update_fields=["archived_at"])
            change.record(Event.Kind.PROJECT, Event.Verb.CHANGED, [("archived", not archived, archived)])


def set_focus(access: Access, mode_id: int | None) -> None:
    """Tell the room which failure mode is being talked about. It keeps the stamp, and so every cache."""
    with changing(access, FACILITATE, private=True, aside=True):
        active = access.project.failure_modes.filter(status=FailureMode.Status.ACTIVE)
        if mode_id is not None and not active.filter(pk=mode_id).exists():
            raise ValidationError({"failure_mode": _("This project has no such failure mode.")})
        Project.objects.filter(pk=access.project.pk).update(focus=mode_id)
        access.project.focus_id = mode_id


def copy_project(access: Access, *, name: str, with_members: bool = True) -> Access:
    """A fresh start from this project's settings, worksheet, baseline and actions. Nobody's opinions come along."""
    access.require(FACILITATE)
    source, user = access.project, access.member.user
    assert user is not None
    with write_transaction():
        settings = {field: getattr(source, field) for field in SETTINGS} | {"name": name}
        settings["header"] = [pair for pair in source.header if pair[0] not in title_block.NOT_COPIED]
        with changing(create_project(user, rates=access.rates, **settings), FACILITATE) as change:
            copy = change.access.project
            copy.columns, copy.imported_columns = source.columns, source.imported_columns
            copy.baseline_columns = source.baseline_columns
            copy.save(update_fields=["columns", "imported_columns", "baseline_columns"])
            copied = copy_branch(change, whole_worksheet(source))
            new_ids, seats = copied[FailureMode], {access.member.pk: change.access.member}
            _copy_actions(source, copy, new_ids)
            copy_baseline(change, access.round, new_ids)
            copy.members.update(key=access.member.key)
            if with_members:
                for member in source.members.filter(removed_at=None).exclude(pk=access.member.pk):
                    fields = {field: getattr(member, field) for field in members.EDITABLE}
                    seats[member.pk] = members.seat(change, member.user, key=member.key, **fields)
            copy_shares(source, seats, copied[Element])
            change.record(
                Event.Kind.IMPORT, Event.Verb.ADDED, [("failure modes", None, len(new_ids))], topic=source.name
            )
    return change.access


def _copy_actions(source: Project, copy: Project, mode_ids: dict[int, int]) -> None:
    originals = list(source.actions.exclude(status=Action.Status.DROPPED))
    kept = ("name", "description", "cost", "kind", *TARGETS)
    copies = Action.objects.bulk_create(
        Action(project=copy, **{field: getattr(each, field) for field in kept}) for each in originals
    )
    action_ids = {original.pk: new.pk for original, new in zip(originals, copies, strict=True)}
    links = ActionLink.objects.filter(action__in=action_ids).values_list("action", "failure_mode")
    insert_rows(
        ActionLink,
        ["action_id", "failure_mode_id"],
        [(action_ids[action], mode_ids[mode]) for action, mode in links if mode in mode_ids],
    )
