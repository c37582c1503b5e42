"""Keeping results, and never an older one over a newer. An analysis is named NumPy arrays in one column."""

import hashlib
import io
import logging
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import numpy as np
from django.core.exceptions import ObjectDoesNotExist
from django.db import Error as DatabaseError
from django.db import IntegrityError
from django.db.models import Q, QuerySet
from django.utils import timezone

from assessments.models import Round
from assessments.models.fields import new_stamp
from assessments.services.setup import StampedCache
from fmea_site.core.database import one_or_none, write_transaction
from fmea_site.core.prepared import prepared_objects
from scoring.models import Result

logger = logging.getLogger(__name__)

Arrays = dict[str, np.ndarray]

RETRY_FAILED_AFTER = timedelta(seconds=30)

_arrays = StampedCache(12)


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@prepared_objects(Result, without="arrays")
def _headers(round_id: int, kind: str) -> QuerySet[Result]:
    return Result.objects.filter(round=round_id, kind=kind)


def header(round: Round, kind: str) -> Result:
    """The result without its arrays. One that was never computed has revision -1."""
    return one_or_none(_headers(round.pk, kind)) or Result(round=round, kind=kind)


def arrays_of(result: Result) -> Arrays:
    """Cached and shared, so read-only. Empty if there are none, or if they were replaced since `result` was read."""

    def load() -> Arrays:
        packed = Result.objects.values_list("arrays", flat=True).get(pk=result.pk, stamp=result.stamp)
        with np.load(io.BytesIO(zlib.decompress(packed)), allow_pickle=False) as archive:
            arrays = dict(archive)
        for array in arrays.values():
            array.flags.writeable = False
        return arrays

    try:
        return _arrays.get((result.round_id, result.kind), result.stamp, load) if result.stamp else {}
    except Result.DoesNotExist:
        return {}


def advance(previous: Result, revision: int, condition: Q, **fields: Any) -> bool:
    """Move a result on to `revision`, unless a newer one got there first. Call it inside a write transaction."""
    _ensure_row(previous)
    older = Result.objects.filter(condition, round=previous.round_id, kind=previous.kind, revision__lte=revision)
    return bool(
        older.update(revision=revision, computed_at=timezone.now(), failed_at=None, failed_revision=None, **fields)
    )


def save_arrays(previous: Result, revision: int, arrays: Arrays, **fields: Any) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    packed = zlib.compress(buffer.getbuffer(), 1)
    with write_transaction():
        advance(previous, revision, Q(), arrays=packed, stamp=new_stamp(), **fields)


def _ensure_row(result: Result) -> None:
    if result.pk is None and Round.objects.filter(pk=result.round_id).exists():
        Result.objects.bulk_create([Result(round_id=result.round_id, kind=result.kind)], ignore_conflicts=True)


def failed_just_now(result: Result, revision: int) -> bool:
    """The same input would fail the same way, so do not spin on it."""
    recently = result.failed_at is not None and timezone.now() - result.failed_at < RETRY_FAILED_AFTER
    return recently and result.failed_revision == revision


@contextmanager
def marking_failure(round_id: int, kind: str) -> Iterator[None]:
    """A run that fails shows as failed, and the last good result stays. A database outage is only a delay."""
    try:
        with _unless_deleted(round_id):
            yield
    except DatabaseError:
        raise
    except Exception:
        logger.exception("Computing the %s of round %s failed", kind, round_id)
        with _unless_deleted(round_id), write_transaction():
            revision = Round.objects.select_related("project").get(pk=round_id).revision
            _ensure_row(Result(round_id=round_id, kind=kind))
            Result.objects.filter(round=round_id, kind=kind).update(failed_at=timezone.now(), failed_revision=revision)


@contextmanager
def _unless_deleted(round_id: int) -> Iterator[None]:
    """A round may be deleted under a running task, which then has nothing left to do."""
    try:
        yield
    except (IntegrityError, ObjectDoesNotExist):
        if Round.objects.filter(pk=round_id).exists():
            raise


def hold_results(round_ids: Collection[int]) -> None:
    """Before rounds are deleted: wait for any task that is storing records for them, and keep later ones out."""
    list(Result.objects.select_for_update().filter(round__in=round_ids).values_list("id"))
