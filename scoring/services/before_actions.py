"""What each re-rated failure mode ranked before its actions."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from assessments.services.access import Access
from assessments.services.setup import StampedCache
from scoring.models import Result
from scoring.services.standings import Standings, standings_for

Rows = dict[int, dict[str, Any]]

_from_closed_rounds = StampedCache(16)


def before_and_after_actions(access: Access, standings: Standings, method: str | None = None) -> Rows:
    """By failure mode id: its ranking row from before its first re-rating after actions, up to this round.

    A row that was not re-rated itself is there too, if its severity moved with an effect that was.
    While an earlier round's ranking is behind, its rows are left out and `standings` counts as behind too.
    """
    round, method = standings.round, method or standings.setup.method
    if round.number == 1:
        return {}
    earlier = Result.objects.filter(
        round__project=round.project_id, round__number__lt=round.number, kind=Result.RANKING
    )
    stamp = [*earlier.order_by("id").values_list("stamp", "basis", "revision", "round__stamp")], round.scope
    before, is_whole = _from_closed_rounds.get((round.pk, method), stamp, lambda: _gather(access, standings, method))
    if not is_whole:
        _from_closed_rounds.forget((round.pk, method))  # so that the next look asks for the missing ranking again
        standings.stale = True
    elif round.after_actions and (sharing := _sharing_an_effect(standings, round.scope)):
        last = standings_for(access, round.number - 1)
        return _rows_of(last, set(_with_other_severity(last, standings, sharing)) - before.keys(), method) | before
    return before


def _gather(access: Access, standings: Standings, method: str) -> tuple[Rows, bool]:
    """All that does not depend on the ratings of `standings` itself, and whether every round was ready."""
    before: Rows = {}
    for round in access.project.rounds.filter(after_actions=True, number__lte=standings.round.number):
        earlier, moved = standings_for(access, round.number - 1), []
        if earlier.stale:
            return before, False
        if round.number < standings.round.number:
            later = standings_for(access, round.number)
            if (sharing := _sharing_an_effect(later, round.scope)) and later.stale:
                return before, False
            moved = _with_other_severity(earlier, later, sharing)
        before |= _rows_of(earlier, {*round.scope, *moved} - before.keys(), method)
    return before, True


def _rows_of(standings: Standings, mode_ids: Iterable[int], method: str) -> Rows:
    index, round = standings.worksheet.index, {"round": standings.round.number}
    return {each: standings.ranking_row(index[each], method) | round for each in mode_ids if each in index}


def _sharing_an_effect(standings: Standings, mode_ids: list[int]) -> set[int]:
    worksheet = standings.worksheet
    cells = {cell for row in map(worksheet.find, mode_ids) if row for cell in row.effect_cells}
    return {row.id for cell in cells for row in worksheet.rows_with[cell]}.difference(mode_ids)


def _with_other_severity(earlier: Standings, later: Standings, mode_ids: set[int]) -> list[int]:
    if not (ids := sorted(mode_ids & earlier.worksheet.index.keys())):
        return []
    then, now = (side.rows["pooled"][[side.worksheet.index[each] for each in ids], 0] for side in (earlier, later))
    return list(compress(ids, ~np.isclose(then, now, equal_nan=True).all(axis=1)))
