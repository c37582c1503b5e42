"""Where a project stands, and so what one member would do next. A blind member's steps rest on nothing hidden."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments.models import Action, Event
from assessments.services.access import Access
from assessments.services.action_owners import owns
from assessments.services.names import Names
from assessments.services.progress import open_ids
from assessments.services.setup import StampedCache, worksheet_of
from documents.models import Approval, Release
from scoring.services.insights import agenda_of
from scoring.services.standings import standings_for

_CONTENT = (Event.Kind.FAILURE_MODE, Event.Kind.STRUCTURE, Event.Kind.ROUND, Event.Kind.ACTION, Event.Kind.IMPORT)
_standings, _disputes = StampedCache(512), StampedCache(64)


class Step(NamedTuple):
    """`page` is a URL's name. A step without one is somebody else's to take."""

    label: str
    page: str = ""
    argument: int | None = None


class Standing(NamedTuple):
    has_team: bool
    has_actions: bool
    has_open_actions: bool
    has_own_actions: bool
    awaits_rerating: bool
    has_releases: bool
    # The ids of the release that waits for approval, and of one that waits for this member's.
    pending: int | None
    to_approve: int | None
    is_released: bool


def standing_of(access: Access) -> Standing:
    return _standings.get(access.member.pk, access.project.stamp, lambda: _read(access))


def _read(access: Access) -> Standing:
    project, names = access.project, Names(access)
    actions = list(project.actions.only("project", "status", "owner", "owner_member", "rerated_in"))
    open_ = [action for action in actions if action.status in Action.OPEN]
    releases = list(project.releases.values_list("id", "status", "made_at"))
    pending = next((pk for pk, status, _at in releases if status == Release.Status.PENDING), None)
    asked = Approval.objects.filter(release=pending, user=access.member.user_id, answer=Approval.Answer.PENDING)
    released = next((at for _pk, status, at in releases if status == Release.Status.APPROVED), None)
    changes = project.events.filter(kind__in=_CONTENT).values_list("at", flat=True)
    return Standing(
        has_team=project.members.filter(rates=True, removed_at=None).exclude(pk=access.member.pk).exists(),
        has_actions=bool(actions),
        has_open_actions=bool(open_),
        has_own_actions=any(owns(action, names) for action in open_ if action.owner),
        awaits_rerating=any(action.status == Action.Status.DONE and not action.rerated_in_id for action in actions),
        has_releases=bool(releases),
        pending=pending,
        to_approve=pending if pending and asked.exists() else None,
        is_released=released is not None and (changes.first() or released) <= released,
    )


def next_steps(access: Access) -> list[Step]:
    """In the order of the work, and never empty."""
    if access.project.archived:
        return [Step(_("Read the worksheet"), "worksheet")]
    standing, steps = standing_of(access), []
    if standing.to_approve:
        steps.append(Step(_("Approve or reject the release"), "release", standing.to_approve))
    return steps + (_of_facilitator if access.facilitates else _of_member)(access, standing)


def _rating(access: Access) -> list[Step]:
    has_some = access.rates and not access.round.closed and open_ids(access.round, access.member)
    return [Step(_("Give your ratings"), "rate")] if has_some else []


def _is_in_dispute(access: Access) -> bool:
    """Whether a disagreement that changes the outcome is open, or may be."""
    standings = standings_for(access)
    stamp = access.project.stamp, standings.result.stamp
    return standings.stale or _disputes.get(access.round.pk, stamp, lambda: bool(agenda_of(standings).matters.any()))


def _of_facilitator(access: Access, standing: Standing) -> list[Step]:
    round = access.round
    if round.blind:
        steps = [] if worksheet_of(round).rows else [Step(_("Write or import the FMEA"), "worksheet")]
        steps += [] if standing.has_team or round.number > 1 else [Step(_("Invite the team"), "room")]
        return [*steps, *_rating(access), Step(_("Reveal the ratings when they are in"), "room")]
    if not round.closed:
        return [
            Step(_("Discuss and decide"), "discuss") if _is_in_dispute(access) else Step(_("Close the round"), "room")
        ]
    if standing.pending:
        return [Step(_("Have the release approved"), "release", standing.pending)]
    releasing = [Step(_("Check the FMEA"), "checks"), Step(_("Release it"), "new-release")]
    if standing.awaits_rerating:
        return [Step(_("Re-rate after the actions"), "actions"), *([] if standing.is_released else releasing)]
    if not standing.is_released:
        return [*([] if standing.has_actions else [Step(_("Plan the actions"), "actions")]), *releasing]
    following_up = [Step(_("Follow up the actions"), "actions")] if standing.has_open_actions else []
    return [*following_up, Step(_("Revise it when something changes"), "worksheet")]


def _of_member(access: Access, standing: Standing) -> list[Step]:
    steps = _rating(access)
    if standing.has_own_actions:
        steps.append(Step(_("Report on your actions"), "my-actions"))
    if access.round.blind:
        return [*steps, Step(_("The facilitator reveals the ratings"))]
    if access.round.closed:
        return [*steps, Step(_("See the ranking"), "ranking")]
    return [*steps, Step(_("See where the team disagrees"), "discuss")]
