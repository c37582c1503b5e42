"""Column values as JSON that means the same to SQLite and to PostgreSQL."""

import base64
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

Converter = Callable[[Any], Any]

WRITTEN_AS_TEXT = (models.DateField, models.TimeField, models.DurationField, models.DecimalField, models.UUIDField)


def selected(field: Any) -> Any:
    """A JSON column travels as its text, which keeps JSON's null apart from SQL's."""
    return Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname


def _stored_as(field: Any) -> Any:
    return _stored_as(field.target_field) if field.is_relation else field


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    return value.isoformat() if isinstance(value, date | time) else str(value)


def encoder(field: Any) -> Converter | None:
    field = _stored_as(field)
    if isinstance(field, models.BinaryField):
        return lambda value: base64.b64encode(value).decode()
    return _text if isinstance(field, WRITTEN_AS_TEXT) else None


def decoder(field: Any) -> Converter | None:
    field = _stored_as(field)
    if isinstance(field, models.BinaryField):
        return base64.b64decode
    if isinstance(field, WRITTEN_AS_TEXT):
        return lru_cache(maxsize=64)(lambda text: field.get_db_prep_save(field.to_python(text), connection))
    return None


def converted(rows: Iterable[Sequence[Any]], converters: Iterable[Converter | None]) -> Iterator[list[Any]]:
    needed = [(index, convert) for index, convert in enumerate(converters) if convert]
    for row in rows:
        values = list(row)
        for index, convert in needed:
            if values[index] is not None:
                values[index] = convert(values[index])
        yield values
