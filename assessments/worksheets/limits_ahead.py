"""Refuses a table that is past a limit from plain counts, since reading it to that point would take long."""

from collections import Counter
from operator import itemgetter

from assessments.beliefs import FACTORS

from .headers.mapping import Table
from .headers.profiles import Content, content_of
from .limits import MAX_BELIEFS, MAX_EXPERTS, MAX_FAILURE_MODES
from .problems import LimitError


def too_many(what: str) -> LimitError:
    limit = {"ratings": MAX_BELIEFS, "failure modes": MAX_FAILURE_MODES, "experts": MAX_EXPERTS}[what]
    return LimitError(f"The worksheet has more than the limit of {limit:,} {what}.")


def check_limits_ahead(table: Table) -> None:
    ratings = [column.index for column in table.columns if column.role in FACTORS]
    if not ratings or (len(table.grid.rows) * len(ratings) <= MAX_BELIEFS and len(table.grid.rows) <= 60_000):
        return
    subject = [at for role in ("ref", "name") if (at := table.index_of(role)) is not None][:1]
    expert = table.index_of("expert")
    width = max(*ratings, *subject, expert or 0)
    rows = [cells for row, cells in table.grid.rows.items() if row > table.block.last and len(cells) > width]
    counts: Counter[str] = Counter()
    for index in ratings:
        counts.update(map(itemgetter(index), rows))
    rated = {cell for cell in counts if content_of(cell) == Content.RATINGS} if len(counts) < 20_000 else set()
    if sum(counts[cell] for cell in rated) > MAX_BELIEFS:
        raise too_many("ratings")
    rows = [cells for cells in rows if cells[ratings[-1]] in rated]
    # The lines of our own exports' effects and elements have their IDs in brackets.
    names = {cell.casefold() for at in subject for cell in set(map(itemgetter(at), rows)) if cell[:1] != "["}
    if len(names) > MAX_FAILURE_MODES:
        raise too_many("failure modes")
    experts = set() if expert is None else set(map(itemgetter(expert), rows))
    if len({" ".join(name.casefold().split()) for name in experts} - {""}) > MAX_EXPERTS + 2:  # decision and baseline
        raise too_many("experts")
