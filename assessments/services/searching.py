"""Searching and sorting failure modes of any status, and projects, as the pages search a worksheet."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import QuerySet

from assessments.models import FailureMode, Member, Project
from assessments.services.access import Access
from assessments.services.failure_modes import visible_modes
from assessments.services.setup import StampedCache, open_worksheet
from assessments.services.worksheet import Row, Worksheet
from fmea_site.core.text import fold, natural_key, search_words

TEXT_ORDERINGS = ("ref", "item", "name")

_all_modes = StampedCache(2)


class ModesById:
    """A list to page through, which loads only the slice that is asked for."""

    def __init__(self, ids: Sequence[int]) -> None:
        self.ids = ids

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, part: slice) -> list[FailureMode]:
        loaded = FailureMode.objects.in_bulk(self.ids[part])
        return [loaded[pk] for pk in self.ids[part] if pk in loaded]


def search_modes(
    access: Access, *, status: str, search: str = "", item: str = "", failure: int = 0, ordering: str = "position"
) -> QuerySet[FailureMode] | ModesById:
    """`status` may be "all". Ties go by id."""
    modes = visible_modes(access)
    if status != "all":
        modes = modes.filter(status=status)
    if item:
        modes = modes.filter(item=item)
    if failure:
        modes = modes.filter(failure=failure)
    field, descending = ordering.removeprefix("-"), ordering.startswith("-")
    modes = modes.order_by("id" if field in TEXT_ORDERINGS else ordering, "id")
    if not search and field not in TEXT_ORDERINGS:
        return modes

    sheet = open_worksheet(access.project) if status == FailureMode.Status.ACTIVE else _every_mode(access.project)
    index, matches = sheet.index, sheet.matches(search)
    ids = [pk for pk in modes.values_list("id", flat=True) if pk in index and matches[index[pk]]]
    if field in TEXT_ORDERINGS:
        places = sheet.alphabetical_places(field)
        ids.sort(key=lambda pk: places[index[pk]], reverse=descending)
    return ModesById(ids)


def _every_mode(project: Project) -> Worksheet:
    """Cached like the worksheet, for its folded texts. A new proposal keeps the project's stamp, but adds a row."""
    modes = project.failure_modes.all()
    stamp = project.stamp, modes.count()
    return _all_modes.get(project.pk, stamp, lambda: Worksheet([Row(*row) for row in modes.values_list(*Row._fields)]))


def search_seats(seats: Iterable[Member], *, search: str = "", ordering: str = "-id") -> list[Member]:
    """By their projects' names and ids."""

    def key(seat: Member) -> Any:
        return natural_key(seat.project.name) if ordering.endswith("name") else seat.project_id

    words = search_words(search)
    found = [seat for seat in seats if all(word in fold(seat.project.name) for word in words)]
    return sorted(sorted(found, key=lambda seat: seat.pk), key=key, reverse=ordering.startswith("-"))
