"""Queries that the ORM words once, for the few that run many times a second.

Wording a query costs about ten times as much as running it. So each of these is put through the ORM with stand-in
arguments, `execute_wrapper` notes its SQL, and later calls run that SQL with their own arguments in those places.

The decorated function must pass its arguments to the ORM as they are, and may depend on nothing else. Arguments other
than an int, a str, an aware datetime or a list of ints go through the ORM each time.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache, partial, wraps
from itertools import count
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.backends.base.base import BaseDatabaseWrapper

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row", bound=models.Model)
Query = Callable[..., "models.QuerySet[Any]"]
# For each argument its type or, for a list, its length.
Shape = tuple[type | int, ...]

# A longer list goes through the ORM, since its rows then cost more than its wording.
LONGEST_LIST = 256
# More are quicker in one statement that is worded for them.
FEW_OBJECTS = 2
_NOTHING = "SELECT NULL WHERE 1 = 0"
_MOMENT: Any = models.DateTimeField()
_AS_STORED = models.IntegerField, models.FloatField, models.CharField, models.TextField, models.BinaryField


class _Statement(NamedTuple):
    sql: str
    # For each parameter, its place among the arguments' values, or else None and a constant.
    parameters: list[tuple[int | None, Any]]

    def run(self, database: BaseDatabaseWrapper, values: Sequence[Any]) -> list[tuple[Any, ...]]:
        given = [constant if place is None else values[place] for place, constant in self.parameters]
        with database.cursor() as cursor:
            cursor.execute(self.sql, given)
            return list(cursor.fetchall()) if self.sql.startswith("SELECT") else []


def _is_plain(argument: Any) -> bool:
    """The ORM has rules of its own for the others, such as None, an empty list or a number past any column."""
    if isinstance(argument, list):
        return 0 < len(argument) <= LONGEST_LIST and all(type(each) is int and _is_plain(each) for each in argument)
    return abs(argument) < 2**63 if type(argument) is int else type(argument) in (str, datetime)


def _flattened(database: BaseDatabaseWrapper, arguments: Sequence[Any]) -> tuple[Shape, list[Any]]:
    shape: list[type | int] = []
    values = []
    for argument in arguments:
        if isinstance(argument, list):
            # Repeats fill it up to a power of two, so that few statements serve all lengths.
            length = 1 << (len(argument) - 1).bit_length()
            shape.append(length)
            values += argument + argument[-1:] * (length - len(argument))
        elif isinstance(argument, datetime):
            shape.append(datetime)
            values.append(_MOMENT.get_db_prep_value(argument, database))
        else:
            shape.append(type(argument))
            values.append(argument)
    return tuple(shape), values


def _stand_ins(shape: Shape) -> Iterator[Any]:
    numbers = count(2_000_000_000)
    for kind in shape:
        if isinstance(kind, int):
            yield [next(numbers) for _each in range(kind)]
        elif kind is datetime:
            yield datetime(3000, 1, 1, tzinfo=UTC) + timedelta(microseconds=next(numbers))
        else:
            yield kind(next(numbers))


@lru_cache(maxsize=1024)
def _statement(run: Callable[..., object], shape: Shape, vendor: str) -> _Statement:
    database, noted = connections[DEFAULT_DB_ALIAS], []

    def note(execute: Any, sql: str, parameters: Any, many: bool, context: Any) -> Any:
        noted.append((sql, parameters))
        return execute(_NOTHING, (), many, context)

    stand_ins = list(_stand_ins(shape))
    database.ensure_connection()  # connecting may run statements of its own
    with database.execute_wrapper(note):
        run(*stand_ins)
    [(sql, parameters)] = noted
    values = _flattened(database, stand_ins)[1]
    if any(value not in parameters for value in values):
        raise ValueError(f"An argument did not reach the database as it was given: {sql}")
    return _Statement(sql, [(values.index(each), None) if each in values else (None, each) for each in parameters])


def _run(run: Callable[..., object], arguments: Sequence[Any]) -> list[tuple[Any, ...]]:
    database = connections[DEFAULT_DB_ALIAS]
    shape, values = _flattened(database, arguments)
    return _statement(run, shape, database.vendor).run(database, values)


def _field_at(model: type[models.Model], path: str) -> Any:
    field: Any = None
    for name in path.split("__"):
        field = model._meta.get_field(name)
        model = field.related_model
    return field


def _converter(field: Any) -> Callable[[Any], Any] | None:
    """From what either database's driver returns to what the ORM would."""
    if hasattr(field, "from_db_value"):
        return lambda value: field.from_db_value(value, None, connections[DEFAULT_DB_ALIAS])
    if isinstance(field, models.DateTimeField):
        return lambda value: value if value.tzinfo else value.replace(tzinfo=UTC)
    if isinstance(field, models.DecimalField):
        return lambda value: round(Decimal(str(value)), field.decimal_places)
    if isinstance(field, models.BooleanField):
        return bool
    if isinstance(field, (*_AS_STORED, models.DateField, models.ForeignKey)):
        return None
    raise TypeError(f"A prepared query cannot read {field}.")


def _reader(query: Query, model: type[models.Model], paths: Sequence[str]) -> Callable[..., list[Any]]:
    converters = [(place, each) for place, path in enumerate(paths) if (each := _converter(_field_at(model, path)))]

    def through_orm(*arguments: Any) -> list[Any]:
        return list(query(*arguments).values_list(*paths))

    def converted(row: tuple[Any, ...]) -> tuple[Any, ...]:
        values = list(row)
        for place, convert in converters:
            if values[place] is not None:
                values[place] = convert(values[place])
        return tuple(values)

    def read(*arguments: Any) -> list[Any]:
        if not all(map(_is_plain, arguments)):
            return through_orm(*arguments)
        rows = _run(through_orm, arguments)
        return list(map(converted, rows)) if converters else rows

    return read


def prepared_values(
    model: type[models.Model], *paths: str
) -> Callable[[Callable[Arguments, "models.QuerySet[Any]"]], Callable[Arguments, list[tuple[Any, ...]]]]:
    """The function then gives what `values_list(*paths)` would."""
    return lambda query: wraps(query)(_reader(query, model, paths))


def prepared_objects(
    model: type[Row], *related: str, without: str = ""
) -> Callable[[Callable[Arguments, "models.QuerySet[Any]"]], Callable[Arguments, list[Row]]]:
    """The function then gives what `select_related(*related).defer(without)` would. Name a parent before its child."""
    parts, paths = [], list[str]()
    for path in ("", *related):
        kind = _field_at(model, path).related_model if path else model
        names = [field.attname for field in kind._meta.concrete_fields if path or field.name != without]
        parts.append((path, partial(kind.from_db, DEFAULT_DB_ALIAS, names), slice(len(paths), len(paths) + len(names))))
        paths += [f"{path}__{name}" if path else name for name in names]

    def build(row: tuple[Any, ...]) -> Row:
        made = {}
        for path, make, columns in parts:
            if any(value is not None for value in row[columns]):
                made[path] = make(row[columns])
                if path:
                    parent, _separator, name = path.rpartition("__")
                    setattr(made[parent], name, made[path])
        return cast(Row, made[""])

    def decorate(query: Query) -> Callable[..., list[Row]]:
        read = _reader(query, model, paths)
        return wraps(query)(lambda *arguments: list(map(build, read(*arguments))))

    return decorate


def prepared_update(update: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """For a function that makes one `update()`, inside a transaction."""

    @wraps(update)
    def run(*given: Arguments.args, **named: Arguments.kwargs) -> None:
        if named or not all(map(_is_plain, given)):
            update(*given, **named)
        else:
            _run(update, given)

    return run


def prepared_insert(model: type[Row], **options: Any) -> Callable[[Sequence[Row]], None]:
    """Does what `bulk_create(objects, **options)` would, for objects that have no id. Inside a transaction."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    # By database, the statement of the first single object that went through the ORM.
    worded: dict[str, str] = {}

    def note(execute: Any, sql: str, parameters: Any, many: bool, context: Any) -> Any:
        if len(parameters) == len(fields) and "RETURNING" in sql:
            worded[context["connection"].vendor] = sql
        return execute(sql, parameters, many, context)

    def insert(objects: Sequence[Row]) -> None:
        database = connections[DEFAULT_DB_ALIAS]
        if len(objects) > FEW_OBJECTS or database.vendor not in worded:
            with database.execute_wrapper(note) if len(objects) == 1 else nullcontext():
                model._base_manager.bulk_create(objects, **options)
            return
        with database.cursor() as cursor:
            for each in objects:
                values = [field.get_db_prep_save(field.pre_save(each, True), database) for field in fields]
                cursor.execute(worded[database.vendor], values)
                [(each.pk,)] = cursor.fetchall()

    return insert
