"""Removing the baseline, and taking it into a copy of the project. An import is what sets it."""

from collections import defaultdict
from collections.abc import Mapping

from django.utils.translation import gettext as _

from assessments.models import Event, Rating, Round
from assessments.services.access import FACILITATE, Access
from assessments.services.baseline.seat import baseline_ratings, baseline_seat, make_baseline_seat
from assessments.services.bulk_ratings import store_ratings
from assessments.services.changes import Change, changing
from assessments.services.setup import read_worksheet
from assessments.services.stored_beliefs import RATING_TEXTS
from fmea_site.core.errors import Conflict


def remove_baseline(access: Access) -> None:
    """From the open round and those after it. Closed rounds keep theirs, and the history has the values."""
    with changing(access, FACILITATE, private=True) as change:
        change.require_open_round()
        if (seat := baseline_seat(access.project.pk)) is None or not baseline_ratings(access.round).exists():
            raise Conflict(_("This project has no starting point."))
        cells = Rating.objects.filter(round=access.round, member=seat).values_list("failure_mode", flat=True)
        blank = dict.fromkeys(RATING_TEXTS, "")
        removed = store_ratings(change, {(cell, seat.pk): blank for cell in cells}, baseline=seat.pk).changed
        change.record(Event.Kind.BASELINE, Event.Verb.REMOVED, [("ratings", removed, None)])


def copy_baseline(change: Change, source: Round, row_ids: Mapping[int, int]) -> None:
    """`row_ids` has the copy's rows by the source's."""
    ratings = {rating.failure_mode_id: rating for rating in baseline_ratings(source)}
    if not ratings:
        return
    seat, copied = make_baseline_seat(change.access.project), read_worksheet(change.access.round)
    entries: dict[tuple[int, int], dict[str, str]] = defaultdict(dict)
    marks: dict[int, dict[str, str]] = defaultdict(dict)
    for row in read_worksheet(Round(project=source.project)).rows:
        copy = copied.row(row_ids[row.id])
        cells = [(*pair, "severity") for pair in zip(row.severity_cells, copy.severity_cells, strict=True)]
        for old, new, factor in (*cells, (row.id, copy.id, "occurrence"), (row.id, copy.id, "detection")):
            if (rating := ratings.get(old)) and getattr(rating, factor):
                entries[new, seat.pk] |= {field: getattr(rating, field) for field in (factor, f"{factor}_reason")}
                if factor in (rated_texts := rating.rated_texts or {}):
                    marks[new][factor] = rated_texts[factor]
    store_ratings(change, entries, baseline=seat.pk)
    for cell, texts in marks.items():
        Rating.objects.filter(failure_mode=cell, member=seat).update(rated_texts=texts)
