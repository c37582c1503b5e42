"""All that one member's Worksheet page shows. While they are blind, nothing here reads what the others rated."""

from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import Max

from assessments import title_block
from assessments.beliefs import FACTORS, parse_belief
from assessments.models import Rating, Role
from assessments.services.access import Access
from assessments.services.setup import StampedCache
from assessments.services.sheet import reading
from assessments.services.sheet.buckets import IDS_PER_BUCKET, Buckets, bucket, by_id
from assessments.services.team_values import team_mean
from scoring.engine.flags import PRIORITY_UNDERSTATED
from scoring.engine.methods import method_index
from scoring.engine.priority import PRIORITIES, PRIORITY_SCALE
from scoring.models import Result
from scoring.services import recompute, records
from scoring.services.standings import Standings, standings_for

_PRIORITIES = "".join(PRIORITIES.ravel())
_own, _team = StampedCache(64), StampedCache(8)


def sheet_buckets(access: Access) -> Buckets:
    """Call it inside a `read_snapshot`, with an `access` that was read there."""
    buckets = reading.structure(access) | reading.proposals(access) | reading.actions(access)
    standings = standings_for(access) if access.sees_current_results else None
    if standings and recompute.is_readable(result := standings.result):
        buckets |= _team.get(access.round.pk, result.stamp, lambda: _team_values(result) | _baseline_values(result))
    if access.rates:
        buckets |= _own_ratings(access)
    project = access.project
    rules = {
        "scope": access.round.scope,
        "priorities": _PRIORITIES if (project.scale, project.factors) == (PRIORITY_SCALE, 3) else "",
        "matrix": project.acceptability,
        "form": project.form,
        "header": title_block.fields_of(project.form, project.header),
    }
    return buckets | {"standing": bucket(_standing(access, standings)), "round": bucket(rules)}


def _standing(access: Access, standings: Standings | None) -> dict[str, Any]:
    project, round = access.project, access.round
    return {
        "edits": access.edits and not project.archived,
        "contributes": access.member.role != Role.VIEWER and not project.archived,
        "facilitates": access.facilitates and not project.archived,
        "rates": access.rates,
        "archived": project.archived,
        "scale": project.scale,
        "factors": project.factors,
        "currency": project.currency,
        "round": round.number,
        "phase": round.phase,
        "phase_label": round.get_phase_display(),
        "team": standings is not None,
        "holding_back": access.holding_back and round.blind,
        "behind": bool(standings and standings.stale),
        "failed": bool(standings and standings.failed),
    }


def _team_values(result: Result) -> Buckets:
    """By row or stand-in: the `rpn` values of S, O and D, and 1 if the priority is understated."""
    stored = records.records_of(result)
    order = np.argsort(stored.ids)
    understated = (stored.rows["flags"][:, 0] & PRIORITY_UNDERSTATED) > 0
    table = np.column_stack([stored.ids, stored.rows["values"][:, method_index("rpn")], understated])[order]
    starts = np.flatnonzero(np.diff(stored.ids[order] // IDS_PER_BUCKET)) + 1
    return {name: each for part in np.split(table, starts) for name, each in _team_bucket(part.tobytes()).items()}


@lru_cache(maxsize=512)
def _team_bucket(table: bytes) -> Buckets:
    """A save changes one bucket, and writing out all the others again would take most of the request."""
    lines = np.nan_to_num(np.frombuffer(table).reshape(-1, 5))
    cells, understated = lines[:, 0].astype(int).tolist(), lines[:, 4].astype(bool).tolist()
    values = lines[:, 1:4].round(11).tolist()  # so that a half which floats hold just below it rounds up
    listed = zip(cells, values, understated, strict=True)
    return by_id("team", {cell: [*each, 1] if marked else each for cell, each, marked in listed if any(each)})


def _baseline_values(result: Result) -> Buckets:
    """By row or stand-in: the baseline's S, O and D, and then for each whether it stands."""
    stored = records.records_of(result)
    having = stored.rows["baseline"].any(axis=1)
    listed = np.hstack([stored.rows["baseline"], stored.rows["on_baseline"]])[having].tolist()
    return by_id("baseline", dict(zip(stored.ids[having].tolist(), listed, strict=True)))


def _own_ratings(access: Access) -> Buckets:
    """By row or stand-in: for each factor null, or the belief, its mean, and why it is still to be confirmed."""
    round, doubt = access.round, access.project.doubt
    own = Rating.objects.filter(round=round, member=access.member)

    def read() -> Buckets:
        carried = set(own.filter(round.carried_over).values_list("failure_mode", flat=True))
        marks = dict(own.filter(rated_texts__isnull=False).values_list("failure_mode", "rated_texts"))

        def note(cell: int, factor: str) -> str:
            changed = factor in (marks.get(cell) or ())
            return "" if round.closed else "changed" if changed else "carried" if cell in carried else ""

        found = {}
        for cell, *beliefs in own.values_list("failure_mode", *FACTORS):
            pairs = zip(FACTORS, beliefs, strict=True)
            found[cell] = [
                [belief, _mean(belief, doubt), note(cell, factor)] if belief else None for factor, belief in pairs
            ]
        return by_id("own", found)

    # The time as well, since a revision comes again after a restore.
    stamp = access.project.stamp, own.aggregate(Max("revision"), Max("updated_at"))
    return _own.get((round.pk, access.member.pk), stamp, read)


@lru_cache(maxsize=4096)
def _mean(stored: str, doubt: str) -> float:
    """The `rpn` value if nobody else rated."""
    return team_mean([(belief, 1)], doubt) if (belief := parse_belief(stored)) else 0
