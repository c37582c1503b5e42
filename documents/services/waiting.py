"""What waits for one person, across all their projects."""

from dataclasses import dataclass, field
from datetime import date

from assessments.models import Action, FailureMode, Member, Project
from assessments.services.access import Access
from assessments.services.action_owners import owns
from assessments.services.names import Names
from assessments.services.progress import open_ids, settled_ids
from assessments.services.projects import seats_of
from documents.models import Approval, Release
from fmea_site.accounts.models import User


@dataclass
class Waiting:
    approvals: list[tuple[Project, Release]] = field(default_factory=list)
    # With how many effects and causes are still to be rated.
    ratings: list[tuple[Project, int]] = field(default_factory=list)
    # The open ones, the earliest date first.
    actions: list[tuple[Project, Action]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.approvals or self.ratings or self.actions)


def waiting_for(user: User) -> Waiting:
    seats = current_seats(user)
    ratings = [(seat.project, count) for seat in seats.values() if (count := _to_rate(seat))]
    return Waiting(approvals_for(user, seats), ratings, actions_for(seats))


def current_seats(user: User) -> dict[int, Member]:
    return {seat.project_id: seat for seat in seats_of(user).filter(project__archived_at=None)}


def approvals_for(user: User, seats: dict[int, Member]) -> list[tuple[Project, Release]]:
    asked = Approval.objects.filter(user=user, answer=Approval.Answer.PENDING).values("release")
    releases = Release.objects.filter(pk__in=asked, project__in=seats, status=Release.Status.PENDING)
    return [(seats[each.project_id].project, each) for each in releases.defer("content", "file", "row_ids")]


def actions_for(seats: dict[int, Member]) -> list[tuple[Project, Action]]:
    names = {pk: Names(Access(seat)) for pk, seat in seats.items()}
    owned = Action.objects.filter(project__in=seats, status__in=Action.OPEN).exclude(owner="")
    own = [action for action in owned if owns(action, names[action.project_id])]
    return [(seats[each.project_id].project, each) for each in sorted(own, key=lambda each: each.due or date.max)]


def _to_rate(seat: Member) -> int:
    """Without the cached worksheet: a person may be in more projects than that cache holds."""
    round = Access(seat).round
    if not seat.rates or round.closed:
        return 0
    if seat.assignments.exists():
        return len(open_ids(round, seat))
    rows = seat.project.failure_modes.filter(status=FailureMode.Status.ACTIVE).values_list("id", "effect_cells")
    scope = set(round.scope)
    questions = {cell for pk, cells in rows.order_by() if not scope or pk in scope for cell in (pk, *cells)}
    return len(questions - settled_ids(round, seat))
