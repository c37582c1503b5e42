"""The ratings that one transaction changes: read in one query, revised in memory, and written together."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models import Decision, Event, Member, Rating
from assessments.services.changes import Change, Difference, apply
from assessments.services.lapsing import unsettle
from assessments.services.save_order import SaveOrder
from assessments.services.stored_beliefs import (
    RATING_TEXTS,
    canonical_rating,
    count_ratings,
    of_factors,
    opinion,
    opinions_in,
)
from assessments.services.structure.outdated import still_outdated
from fmea_site.core.prepared import prepared_insert, prepared_objects, prepared_values

_WRITTEN = [*RATING_TEXTS, "done", "entered_by", "revision", "updated_at", "typing_times", "rated_texts"]
_store_ratings = prepared_insert(
    Rating, update_conflicts=True, unique_fields=["round", "failure_mode", "member"], update_fields=_WRITTEN
)
_store_events = prepared_insert(Event)


@prepared_objects(Rating)
def stored_ratings(round_id: int, cells: list[int], member_ids: list[int]) -> QuerySet[Rating]:
    return Rating.objects.filter(round=round_id, failure_mode__in=cells, member__in=member_ids)


@prepared_values(Decision, "failure_mode", "factor")
def _decided(round_id: int, cells: list[int]) -> QuerySet[Decision]:
    return Decision.objects.filter(round=round_id, failure_mode__in=cells, belief__gt="").order_by()


class _Entry(NamedTuple):
    change: Change
    rating: Rating
    # None if only the time of typing has moved, which the history does not note.
    verb: Event.Verb | None = None
    differences: Sequence[Difference] = ()
    gained: int = 0

    @property
    def key(self) -> tuple[int, int]:
        return self.rating.failure_mode_id, self.rating.member_id


class Ledger:
    """`keys` are the (row or stand-in, member id) pairs that it will be asked for."""

    def __init__(self, change: Change, keys: Collection[tuple[int, int]]) -> None:
        self.round = change.access.round
        self.entries: list[_Entry] = []
        cells, members = {cell for cell, _member in keys}, {member for _cell, member in keys}
        stored = stored_ratings(self.round.pk, list(cells), list(members))
        self._stored = {(each.failure_mode_id, each.member_id): each for each in stored}

    def _find(self, cell: int, member_id: int) -> Rating | None:
        revised = (each.rating for each in reversed(self.entries) if each.key == (cell, member_id))
        return next(revised, None) or self._stored.get((cell, member_id))

    def rating(self, cell: int, member: Member) -> Rating:
        """As it stands after the entries so far. Empty if there is none."""
        found = self._find(cell, member.pk)
        rating = copy(found) if found else Rating(failure_mode_id=cell, member_id=member.pk)
        rating.round = self.round
        return rating

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        count = len(self.entries)
        try:
            yield
        except Exception:
            del self.entries[count:]
            raise

    def revise(
        self,
        change: Change,
        cell: int,
        member: Member,
        factors: Sequence[str],
        values: dict[str, Any],
        order: SaveOrder,
    ) -> Rating:
        """`factors` are those that are rated under `cell`, and `values` are canonical."""
        rating, is_new = self.rating(cell, member), self._find(cell, member.pk) is None
        present = of_factors({field: getattr(rating, field) for field in RATING_TEXTS}, factors)
        known = rating.typing_times or {field: rating.updated_at.timestamp() for field in present if present[field]}
        order = replace(order, was=canonical_rating(of_factors(order.was, factors), change.access.project))
        rating.typing_times = order.admit(known, present, values)

        before, standing = rating.beliefs, (rating.done, rating.rated_texts)
        confirms = rating.carried_over and any(before)
        differences = apply(rating, values)
        rating.done = all(getattr(rating, factor) for factor in factors)
        rating.rated_texts = still_outdated(rating.rated_texts, values)
        if not differences and not confirms and (rating.done, rating.rated_texts) == standing:
            # Typing the same value again still comes after whatever is on its way.
            if values and (not is_new or order.typed_at):
                self.entries.append(_Entry(change, rating))
            return rating

        if (gained := opinions_in(rating.beliefs) - opinions_in(before)) > 0:
            limits.check_ratings(self.round.rating_count + self._gained() + gained)
        verb = Event.Verb.ADDED if is_new else Event.Verb.CHANGED if differences else Event.Verb.KEPT
        rating.entered_by = None if member == change.access.member else change.access.member
        rating.revision, rating.updated_at = change.revision, timezone.now()
        self.entries.append(_Entry(change, rating, verb, differences, gained))
        return rating

    def _gained(self) -> int:
        return sum(entry.gained for entry in self.entries)

    def write(self) -> None:
        ratings = list({each.key: each.rating for each in self.entries}.values())
        for rating in ratings:
            rating.pk = None  # so that new and stored ones go in one statement
        _store_ratings(ratings)
        events = [
            Event(
                project_id=self.round.project_id,
                round_id=self.round.pk,
                actor_id=change.access.member.pk,
                subject_id=rating.member_id,
                failure_mode_id=rating.failure_mode_id,
                kind=Event.Kind.RATING,
                verb=verb,
                changes=differences,
            )
            for change, rating, verb, differences, _gained in self.entries
            if verb
        ]
        _store_events(events)
        count_ratings(self.round, self._gained())
        self._unsettle_decisions()

    def _unsettle_decisions(self) -> None:
        moved: dict[int, list[tuple[Change, str]]] = defaultdict(list)
        for entry in self.entries:
            for field, old, new in entry.differences:
                if field in FACTORS and opinion(old) != opinion(new):
                    moved[entry.rating.failure_mode_id].append((entry.change, field))
        for cell, decided in _decided(self.round.pk, list(moved)):
            if cause := next((change for change, factor in moved[cell] if factor == decided), None):
                unsettle(cause, {(cell, decided)})
