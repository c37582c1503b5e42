"""What is to be rated in a round, by whom, and how much of it is. A shared effect counts once, beside the rows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Count, Q, QuerySet

from assessments.beliefs import FACTORS
from assessments.models import FailureMode, Member, Rating, Round
from assessments.services.assignments import EVERYTHING, Share, failures_under, share_of
from assessments.services.setup import worksheet_of
from assessments.services.worksheet import Row, Worksheet
from fmea_site.core.database import batches
from fmea_site.core.prepared import prepared_values


@dataclass(frozen=True)
class Task:
    """What a member is asked in a round: some factors of some rows."""

    worksheet: Worksheet
    factors: tuple[str, ...]
    share: Share = EVERYTHING

    def factors_on(self, row: Row | None) -> tuple[str, ...]:
        """Those that are asked on a row itself or, for None, on a shared effect."""
        rated = FACTORS[:1] if row is None else FACTORS[bool(row.effect_cells) :]
        return tuple(factor for factor in rated if factor in self.factors)

    def cells_of(self, row: Row) -> list[int]:
        """The ids under which a row's questions are answered, in the order of asking."""
        return [*(row.effect_cells if self.factors_on(None) else ()), *([row.id] if self.factors_on(row) else ())]

    @cached_property
    def outline(self) -> list[list[int]]:
        """For each row, its id and then its cells."""
        return [[row.id, *cells] for row in self.worksheet.rows if (cells := self.cells_of(row))]

    def factors_under(self, cell: int) -> tuple[str, ...]:
        return self.factors_on(self.worksheet.find(cell))

    @cached_property
    def sizes(self) -> dict[int, int]:
        """By cell, how many questions it holds. Each takes the member one tap."""
        return {cell: len(self.factors_under(cell)) for cell in self.cells}

    @cached_property
    def cells(self) -> frozenset[int]:
        if not self.share.factors:
            return self.worksheet.questions
        return frozenset(cell for _row, *cells in self.outline for cell in cells)


def worksheet_to_rate(round: Round) -> Worksheet:
    return _task(round, EVERYTHING).worksheet


def task_of(round: Round, member: Member) -> Task:
    return _task(round, share_of(round.project, member))


def _task(round: Round, share: Share) -> Task:
    whole, project = worksheet_of(round), round.project

    def narrow() -> Task:
        rows, scope = whole.rows, set(round.scope)
        if scope:
            rows = [row for row in rows if row.id in scope]
        if share.elements:
            failures = failures_under(project, share.elements)
            rows = [row for row in rows if row.failure in failures]
        factors = tuple(each for each in project.rated_factors if each in (share.factors or FACTORS))
        worksheet = whole if rows is whole.rows else Worksheet.of(rows, whole.effects.values())
        return Task(worksheet, factors, share)

    return whole.derived((round.pk, share), project.stamp, narrow)


def settled_ids(round: Round, member: Member, task: Task | None = None) -> set[int]:
    """The rows and stand-ins on which they have answered all that they are asked, on the texts as they are now."""
    if task and task.share.factors:
        return _settled_in_part(round, {member.pk: task})[member.pk]
    done = Rating.objects.filter(round=round, member=member, done=True)
    outdated = () if round.closed else done.filter(rated_texts__isnull=False).values_list("failure_mode", flat=True)
    return set(done.values_list("failure_mode", flat=True)).difference(outdated)


def open_ids(round: Round, member: Member) -> frozenset[int]:
    task = task_of(round, member)
    return task.cells - settled_ids(round, member, task)


def open_questions(round: Round, member: Member, cells: Collection[int]) -> dict[int, int]:
    """For each of the open `cells`, how many of its questions are still to be answered."""
    task = task_of(round, member)
    left = {cell: task.sizes[cell] for cell in cells}
    begun = Q(done=False) & ~round.carried_over
    own = Rating.objects.filter(begun | Q(done=True, rated_texts__isnull=False), round=round, member=member)
    for cell, marks, *beliefs in own.values_list("failure_mode", "rated_texts", *FACTORS):
        if cell in left:
            outdated = () if round.closed else marks or ()
            answered = {factor for factor, belief in zip(FACTORS, beliefs, strict=True) if belief} - set(outdated)
            left[cell] = len(set(task.factors_under(cell)) - answered)
    return left


def _settled_in_part(round: Round, tasks: Mapping[int, Task]) -> dict[int, set[int]]:
    """By member id. `Rating.done` speaks of all the factors, so for these the answers themselves are read."""
    if not tasks:
        return {}
    own = Rating.objects.filter(round=round, member__in=list(tasks))
    marked = own.none() if round.closed else own.filter(rated_texts__isnull=False)
    marks = dict(marked.values_list("id", "rated_texts"))
    own = own.exclude(round.carried_over)
    settled = defaultdict(set)
    for pk, member, cell, *beliefs in own.values_list("id", "member", "failure_mode", *FACTORS):
        task = tasks[member]
        asked = task.factors_under(cell)
        if all(beliefs[FACTORS.index(factor)] and factor not in (marks.get(pk) or ()) for factor in asked):
            settled[member].add(cell)
    return settled


def done_counts(round: Round, raters: Collection[Member]) -> dict[int, tuple[int, int]]:
    """By member id: how many of their rows and effects are settled, and how many they have."""
    tasks = {rater.pk: task_of(round, rater) for rater in raters}
    limited = {pk: task for pk, task in tasks.items() if task.share != EVERYTHING}
    counts = _counts_of_whole(round, tasks.keys() - limited.keys())
    for pk, settled in _settled_in_part(round, limited).items():
        counts[pk] = len(settled & tasks[pk].cells)
    return {pk: (counts[pk], len(task.cells)) for pk, task in tasks.items()}


@prepared_values(Rating, "member", "failure_mode", "done")
def _outdated(round_id: int) -> QuerySet[Rating]:
    return Rating.objects.filter(round=round_id, rated_texts__isnull=False)


def _counts_of_whole(round: Round, member_ids: Collection[int]) -> Counter[int]:
    to_rate, project = worksheet_to_rate(round), round.project
    done = Rating.objects.filter(round=round.pk, member__id__in=member_ids, done=True).order_by()

    def not_asked() -> set[int]:
        return set(FailureMode.with_stand_ins.filter(project=project).values_list("id", flat=True)) - to_rate.questions

    # Counting all and taking off the few exceptions reads only an index.
    counts = Counter(dict(done.values_list("member").annotate(Count("failure_mode"))))
    for ids in batches(to_rate.derived("not asked", project.stamp, not_asked)):
        counts.subtract(done.filter(failure_mode__in=ids).values_list("member", flat=True))
    if not round.closed:
        outdated = [(member, cell) for member, cell, is_done in _outdated(round.pk) if is_done and member in member_ids]
        counts.subtract(member for member, cell in outdated if cell in to_rate.questions)
    return counts
