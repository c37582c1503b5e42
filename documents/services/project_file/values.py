"""Checks for single values of a project file. Each returns the value as it is stored, or raises `Fault`."""

import base64
import math
import re
from collections.abc import Callable, Collection, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import MAX_BELIEF_LENGTH
from assessments.beliefs.errors import quoted
from assessments.services.stored_beliefs import canonical

Check = Callable[[Any], Any]

LARGEST_NUMBER = 10**9
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_DECIMAL = re.compile(r"[0-9]{1,14}(\.[0-9]{1,6})?")


class Fault(Exception):
    """Gathers its place on the way up, such as `ratings.rows[3].severity`."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.message, self.place = message, place

    def within(self, part: str) -> "Fault":
        self.place = part + ("." if self.place and not self.place.startswith("[") else "") + self.place
        return self


def checked(check: Check, value: Any, place: str) -> Any:
    try:
        return check(value)
    except Fault as fault:
        raise fault.within(place) from None


def optional(check: Check) -> Check:
    return lambda value: None if value is None else check(value)


def text(longest: int = limits.TEXT_LENGTH, *, blank: bool = True) -> Check:
    def check(value: Any) -> str:
        if type(value) is not str:
            raise Fault(_("This must be text."))
        if len(value) > longest:
            raise Fault(_("This text is longer than the limit of %s characters.") % f"{longest:,}")
        if not blank and not value.strip():
            raise Fault(_("This must not be empty."))
        if _UNSTORABLE.search(value):
            raise Fault(_("This text holds a NUL or half a character."))
        return value

    return check


def one_of(allowed: Collection[str]) -> Check:
    def check(value: Any) -> str:
        if type(value) is not str or value not in allowed:
            raise Fault(_("This must be one of: %s.") % ", ".join(each or '""' for each in allowed))
        return value

    return check


def yes_or_no(value: Any) -> bool:
    if type(value) is not bool:
        raise Fault(_("This must be true or false."))
    return value


def whole_number(value: Any) -> int:
    if type(value) is not int or not 1 <= value <= LARGEST_NUMBER:
        raise Fault(_("This must be a whole number from 1 to %s.") % f"{LARGEST_NUMBER:,}")
    return value


def position(value: Any) -> int:
    return 0 if type(value) is int and value == 0 else whole_number(value)


def number(low: float, high: float) -> Check:
    def check(value: Any) -> float:
        if type(value) not in (int, float) or not low <= value <= high:
            raise Fault(_("This must be a number from %(low)g to %(high)g.") % {"low": low, "high": high})
        return float(value)

    return check


def decimal(value: Any) -> Decimal:
    if type(value) not in (str, int, float) or not _DECIMAL.fullmatch(str(value)):
        raise Fault(_('This must be a number from 0 up, written like "0.25".'))
    return Decimal(str(value))


def day(value: Any) -> date:
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise Fault(_("This must be a date like 2027-03-31.")) from None


def moment(value: Any) -> datetime:
    try:
        parsed = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        parsed = None
    if parsed is None or parsed.tzinfo is None or not 1900 <= parsed.year <= 9000:
        raise Fault(_("This must be a time like 2027-03-31T14:30:00Z."))
    return parsed.astimezone(UTC)


def encoded_bytes(value: Any) -> bytes:
    try:
        return base64.b64decode(value, validate=True)
    except (TypeError, ValueError):
        raise Fault(_("This must be text in Base64.")) from None


def belief(scale: int) -> Check:
    as_text = text(4 * MAX_BELIEF_LENGTH)

    @lru_cache(maxsize=20_000)
    def stored(typed: str) -> str:
        try:
            return str(canonical({"belief": typed}, scale, ["belief"])["belief"])
        except ValidationError as error:
            raise Fault(error.messages[0]) from None

    return lambda value: stored(as_text(value))


def reference(ids: Collection[int], table: str) -> Check:
    def check(value: Any) -> int:
        if type(value) is not int or value not in ids:
            raise Fault(_("%(id)s is not the id of one of the %(table)s.") % {"id": quoted(str(value)), "table": table})
        return value

    return check


def list_of(check: Check, most: int, least: int = 0) -> Check:
    def check_list(value: Any) -> list[Any]:
        if type(value) is not list or not least <= len(value) <= most:
            size = str(most) if least == most else f"{least:,}–{most:,}"
            raise Fault(_("This must be a list of %s entries.") % size)
        return [checked(check, entry, f"[{index}]") for index, entry in enumerate(value)]

    return check_list


def record(checks: Mapping[str, Check], *, partial: bool = False) -> Check:
    def check_record(value: Any) -> dict[str, Any]:
        if type(value) is not dict:
            raise Fault(_("This must be an object with: %s.") % ", ".join(checks))
        check_names(value, checks, partial=partial)
        return {name: checked(check, value[name], name) for name, check in checks.items() if name in value}

    return check_record


def check_names(given: Collection[str], wanted: Collection[str], *, partial: bool = False) -> None:
    if unknown := [name for name in given if name not in wanted]:
        raise Fault(_("%s does not belong here.") % quoted(unknown[0]))
    if not partial and (missing := [name for name in wanted if name not in given]):
        raise Fault(_("%s is missing.") % quoted(missing[0]))


def recorded_changes(value: Any) -> list[Any]:
    """A history line's [[field, old, new], ...]."""
    if type(value) is not list or not all(type(each) is list and len(each) == 3 for each in value):
        raise Fault(_("This must be a list of [field, old, new]."))
    for field, old, new in value:
        if type(field) is not str or not (_is_storable(field) and _is_storable(old) and _is_storable(new)):
            raise Fault(_("This holds a value that the history cannot keep."))
    return value


def _is_storable(value: Any, depth: int = 0) -> bool:
    if type(value) is str:
        return not _UNSTORABLE.search(value)
    if type(value) in (list, dict):
        parts = [*value, *value.values()] if type(value) is dict else value
        return depth < 3 and all(_is_storable(part, depth + 1) for part in parts)
    return value is None or (abs(value) < 1e30 and math.isfinite(value))


def check_for(field: Any) -> Check:
    """What a model's field can hold."""
    check: Check
    if field.choices:
        check = one_of([*(str(value) for value, _label in field.choices), *([""] if field.blank else [])])
    elif isinstance(field, models.CharField | models.TextField):
        check = text(field.max_length or limits.TEXT_LENGTH, blank=field.blank)
    elif isinstance(field, models.BooleanField):
        check = yes_or_no
    elif isinstance(field, models.DateField):
        check = moment if isinstance(field, models.DateTimeField) else day
    else:
        kinds = {
            models.IntegerField: whole_number,
            models.DecimalField: decimal,
            models.FloatField: number(-1e20, 1e20),
        }
        check = _validated(field, next(each for kind, each in kinds.items() if isinstance(field, kind)))
    return optional(check) if field.null else check


def _validated(field: Any, parse: Check) -> Check:
    def check(value: Any) -> Any:
        parsed = parse(value)
        try:
            field.run_validators(parsed)
        except ValidationError as error:
            raise Fault(error.messages[0]) from None
        return parsed

    return check
