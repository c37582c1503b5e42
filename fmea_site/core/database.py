"""Transactions and bulk writes that behave alike on SQLite and PostgreSQL."""

import json
import threading
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import lru_cache, partial
from itertools import chain, groupby, islice
from typing import Any, TypeVar, cast

from django.db import connection, models, transaction

from fmea_site.core.turns import holding, lock_for

T = TypeVar("T")
Row = TypeVar("Row", bound=models.Model)

# SQLite's own waiting sleeps in growing steps, which makes saves slow and unfair; threads queue here instead.
_sqlite_writer = threading.RLock()
# What any SQLite takes in one statement.
_SQLITE_VALUES = 999


@contextmanager
def write_transaction(locking: Hashable = None) -> Iterator[None]:
    """Writes that are `locking` the same thing queue in this process, so only one of them waits in the database."""
    turn: AbstractContextManager[None] = nullcontext()
    if connection.vendor == "sqlite":
        turn = holding(_sqlite_writer)
    elif locking is not None and not connection.in_atomic_block:  # or it may hold what the one before it waits for
        turn = holding(lock_for(locking))
    with turn, transaction.atomic():
        yield


@contextmanager
def read_snapshot() -> Iterator[None]:
    """Every query inside sees one moment of the database, and no writer waits for it."""
    if connection.in_atomic_block or getattr(connection.connection, "in_transaction", False):  # SQLite's own word
        yield
    elif connection.vendor == "sqlite":
        # Not atomic(): that begins IMMEDIATE here, which takes the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                connection.connection.rollback()  # unlike the statement, harmless if an error has ended it already
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield


@contextmanager
def planning_each_query() -> Iterator[None]:
    """Inside a transaction, for queries with long lists of ids, which a prepared statement's reused plan makes slow.

    No longer than that: the foreign-key check of every inserted row would be planned afresh too.
    """
    _set_plan_cache_mode("force_custom_plan")
    yield
    _set_plan_cache_mode("DEFAULT")


def _set_plan_cache_mode(mode: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET LOCAL plan_cache_mode = {mode}")


def batches(values: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    """For lists of ids, which a database takes only so many of."""
    rest = iter(values)
    while batch := list(islice(rest, size)):
        yield batch


def one_or_none(rows: Iterable[Row]) -> Row | None:
    """For a filter that identifies one row. `first()` would also build an ordering and a limit."""
    return next(iter(rows), None)


def insert_rows(model: type[models.Model], fields: Sequence[str], rows: Iterable[Sequence[Any]], **shared: Any) -> None:
    """Insert already validated rows without model objects: several times faster than bulk_create.

    Columns left out of `fields` take their value in `shared`, or else their default.
    """
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    rest = [field for name, field in by_name.items() if name not in fields and not field.primary_key]
    given = [by_name[name] for name in fields]
    defaults = [_converter(field)(shared.get(field.attname, field.get_default())) for field in rest]
    converters = [(index, _converter(field)) for index, field in enumerate(given) if not _is_plain(field)]

    def prepared() -> Iterator[list[Any]]:
        for row in rows:
            values = [*row, *defaults]
            for index, convert in converters:
                values[index] = convert(values[index])
            yield values

    columns = [str(field.column) for field in given + rest]
    copy_rows(model._meta.db_table, columns, prepared(), at_once=_SQLITE_VALUES // len(columns))


def copy_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], *, at_once: int = 1) -> None:
    """Stream values that the driver takes as they are. SQLite is quicker with several rows `at_once`."""
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for values in rows:
                    copy.write_row(values)
        else:
            # Django's own executemany keeps every row in memory until the last is written.
            row = f"({', '.join('?' * len(columns))})"
            for size, alike in groupby(batches(rows, at_once), len):
                statement = f"INSERT INTO {target} VALUES {', '.join([row] * size)}"
                connection.connection.executemany(statement, (list(chain.from_iterable(some)) for some in alike))


def update_column(model: type[models.Model], field: str, values: Iterable[tuple[Any, int]]) -> None:
    """Set one field on many rows, from (value, id) pairs. bulk_update builds an expression for each."""
    quote, target = connection.ops.quote_name, cast(models.Field, model._meta.get_field(field))
    table, column = quote(model._meta.db_table), quote(str(target.column))
    convert = None if _is_plain(target) else _converter(target)
    pairs = [(convert(value), pk) for value, pk in values] if convert else list(values)
    if not pairs:
        return
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            cursor.executemany(f"UPDATE {table} SET {column} = %s WHERE id = %s", pairs)
            return
        # A cast to the column's own length would cut an overlong text short, where the assignment refuses it.
        kind = "text" if isinstance(target, models.CharField) else target.cast_db_type(connection)
        given = f"unnest(%s::{kind}[], %s::bigint[]) AS given(value, id)"
        columns = [list(each) for each in zip(*pairs, strict=True)]
        cursor.execute(f"UPDATE {table} SET {column} = given.value FROM {given} WHERE {table}.id = given.id", columns)


def delete_rows(model: type[models.Model], ids: Iterable[int]) -> None:
    """Just these rows: whatever points at them is the caller's to see to before the commit."""
    quote = connection.ops.quote_name
    statement = f"DELETE FROM {quote(model._meta.db_table)} WHERE {quote(str(model._meta.pk.column))} IN"
    with connection.cursor() as cursor:
        for some in batches(ids, 5000):
            cursor.execute(f"{statement} ({','.join(map('{:d}'.format, some))})")


def retire_ids(model: type[models.Model], highest: int) -> None:
    """No id up to `highest` is given out again.

    Restoring a backup, or a migration that rebuilds the table, sets the counter back to the highest id in use.
    """
    if not highest or model._base_manager.filter(pk__gte=highest).exists():
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sequence = "pg_get_serial_sequence(%s, 'id')"
            cursor.execute(f"SELECT setval({sequence}, GREATEST(nextval({sequence}), %s))", [table, table, highest])
        else:
            cursor.execute("UPDATE sqlite_sequence SET seq = max(seq, %s) WHERE name = %s", [highest, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, highest])


def _is_plain(field: models.Field) -> bool:
    return not isinstance(field, models.JSONField | models.DateField | models.DecimalField | models.UUIDField)


def _converter(field: models.Field) -> Any:
    if isinstance(field, models.JSONField):
        encode = (field.encoder or json.JSONEncoder)(check_circular=False).encode
        return lambda value: None if value is None else encode(value)
    return lru_cache(maxsize=64)(partial(field.get_db_prep_save, connection=connection))
