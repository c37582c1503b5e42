"""Single-row reads and writes that skip most of the ORM's compiling.

The ORM takes many times longer to compile such a query than the database to answer it, and a save or a poll makes
several. A `Lookup` uses the ORM's own compiler and object builders, once, so it gives the objects that `get()` would.
"""

from collections.abc import Collection
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.query import get_related_populators

Row = TypeVar("Row", bound=models.Model)

LARGEST_INTEGER = 2**63 - 1


class Lookup(Generic[Row]):
    """`Lookup(queryset, user=int)(7)` is `queryset.filter(user=7).first()`, for fields that identify one row."""

    def __init__(self, queryset: "models.QuerySet[Row]", **fields: type[int] | type[str]) -> None:
        self.queryset, self.fields = queryset, fields

    @cached_property
    def _compiled(self) -> tuple[str, Any, Any, list[Any]]:
        queryset = self.queryset.order_by()
        for field, kind in self.fields.items():
            queryset = queryset.filter(**{field: kind(1)})
        compiler: Any = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        assert len(parameters) == len(self.fields), "the queryset must bring no parameters of its own"
        converters = compiler.get_converters([column for column, _sql, _alias in compiler.select])
        # Not public, and the stubs describe a later Django: check this line on an upgrade. A test compares with get().
        populators = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]
        return sql, compiler, converters, populators

    def __call__(self, *values: int | str) -> Row | None:
        if any("\0" in value if isinstance(value, str) else abs(value) > LARGEST_INTEGER for value in values):
            return None  # no row holds it, and the drivers would raise
        sql, compiler, converters, populators = self._compiled
        with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
            cursor.execute(sql, values)
            found = cursor.fetchall()
        for row in compiler.apply_converters(found, converters):
            own = compiler.klass_info["select_fields"]
            names = [compiler.select[index][0].target.attname for index in own]
            instance = self.queryset.model.from_db(DEFAULT_DB_ALIAS, names, [row[index] for index in own])
            for populator in populators:
                populator.populate(row, instance)
            return instance
        return None


def save_row(instance: models.Model, fields: Collection[str] = ()) -> None:
    """`instance.save(update_fields=fields)`, for a model with no hooks. A new row is written whole and gets no id."""
    connection, meta = connections[DEFAULT_DB_ALIAS], instance._meta
    quote, adding = connection.ops.quote_name, instance._state.adding
    written = [field for field in meta.concrete_fields if not field.primary_key and (adding or field.name in fields)]
    columns = [quote(str(field.column)) for field in written]
    values = [field.get_db_prep_save(getattr(instance, field.attname), connection) for field in written]
    with connection.cursor() as cursor:
        if adding:
            places = ", ".join(["%s"] * len(columns))
            cursor.execute(f"INSERT INTO {quote(meta.db_table)} ({', '.join(columns)}) VALUES ({places})", values)
        else:
            changes = ", ".join(f"{column} = %s" for column in columns)
            cursor.execute(f"UPDATE {quote(meta.db_table)} SET {changes} WHERE id = %s", [*values, instance.pk])
