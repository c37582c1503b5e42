"""A ranking's records, one row per failure mode, so that a changed rating writes one row and a reader fetches one."""

from typing import NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from assessments.models.fields import new_stamp
from assessments.services.setup import cache_of_rows
from fmea_site.core.database import insert_rows, write_transaction
from fmea_site.core.prepared import prepared_values
from scoring import engine
from scoring.models import Record, Result
from scoring.services import store

IDS_PER_QUERY = 500

# Records are copied as plain bytes: NumPy would copy them field by field, which is many times slower.
_RAW = np.dtype((np.void, engine.ROW_DTYPE.itemsize))
_known = cache_of_rows(lambda latest: len(latest[0].ids))


class Records(NamedTuple):
    """In no particular order, and with those of failure modes that were archived since. Shared, so read-only."""

    ids: np.ndarray
    rows: np.ndarray
    revision: int = -1
    stamp: str = ""


NONE = Records(np.empty(0, np.int64), np.empty(0, engine.ROW_DTYPE))


def places_in(ids: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where each wanted id stands in `ids`; -1 if it is not there."""
    if len(ids) == 0:
        return np.full(len(wanted), -1)
    order = np.argsort(ids)
    places = order[np.searchsorted(ids, wanted, sorter=order).clip(max=len(ids) - 1)]
    return np.where(ids[places] == wanted, places, -1)


@prepared_values(Record, "mode_id", "revision", "data")
def _newer(result_id: int, revision: int) -> QuerySet[Record]:
    return Record.objects.filter(result=result_id, revision__gt=revision)


def records_of(result: Result) -> Records:
    """Exactly `result`'s inside a snapshot, otherwise those or newer. A process fetches only what it lacks."""
    if not result.stamp:
        return NONE
    latest = _known.get(result.pk, result.epoch, lambda: [NONE])
    known = latest[0]
    if known.stamp == result.stamp:
        return known
    if known.revision >= result.revision:
        known = NONE
    mode_ids, revisions, data = list(zip(*_newer(result.pk, known.revision), strict=True)) or [()] * 3
    ids, fetched = np.array(mode_ids, np.int64), np.frombuffer(b"".join(data), _RAW)
    places = places_in(known.ids, ids)
    rows = np.concatenate([known.rows.view(_RAW), fetched[places < 0]])
    rows[places[places >= 0]] = fetched[places >= 0]
    rows.flags.writeable = False
    ids = np.concatenate([known.ids, ids[places < 0]])
    merged = Records(ids, rows.view(engine.ROW_DTYPE), result.revision, result.stamp)
    if max([*revisions, latest[0].revision]) <= result.revision:
        latest[0] = merged
    return merged


def take(rows: np.ndarray, places: np.ndarray) -> np.ndarray:
    return rows.view(_RAW)[places].view(engine.ROW_DTYPE)


def save(previous: Result, revision: int, ids: np.ndarray, rows: np.ndarray, *, afresh: bool, **fields: object) -> bool:
    """Add these records to `previous`'s or, `afresh`, replace them all. False if another run got in the way."""
    if afresh:
        fields |= {"epoch": new_stamp()}
    if afresh or len(ids):
        fields |= {"stamp": new_stamp()}
    # A patch holds every change since `previous`, so it fits any later result of the same epoch too.
    fits = Q() if afresh else Q(epoch=previous.epoch, revision__lt=revision)
    with write_transaction():
        if not store.advance(previous, revision, fits, **fields):
            return False
        result_id = previous.pk or Result.objects.values_list("id", flat=True).get(
            round=previous.round_id, kind=previous.kind
        )
        stored, mode_ids = Record.objects.filter(result=result_id), ids.tolist()
        if afresh:
            stored.delete()
        for start in range(0, 0 if afresh else len(ids), IDS_PER_QUERY):
            stored.filter(mode_id__in=mode_ids[start : start + IDS_PER_QUERY]).delete()
        new = ((result_id, revision, mode_id, row.tobytes()) for mode_id, row in zip(mode_ids, rows, strict=True))
        insert_rows(Record, ["result_id", "revision", "mode_id", "data"], new)
    return True
