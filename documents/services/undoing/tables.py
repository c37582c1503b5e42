"""A project's rows as plain JSON values, which mean the same on either database."""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache, cached_property
from hashlib import sha256
from typing import Any

from django.db import models
from django.db.models.functions import Cast

from assessments.models import Event, Project, Rating, RoundSnapshot
from documents.models import Approval, Release
from documents.services.project_file.format import TABLES
from scoring.models import Plan

# An import changes no row that these have, and reading them all would be slow.
_ONLY_ADDED_TO = (Event, Plan, Release, Approval, RoundSnapshot)
_AS_TEXT = (models.DateTimeField, models.JSONField)


class Table:
    def __init__(self, model: type[models.Model]) -> None:
        self.model, self.name = model, model._meta.label
        self.fields = sorted(model._meta.concrete_fields, key=lambda field: not field.primary_key)
        self.columns = [field.attname for field in self.fields]

    @cached_property
    def _to_project(self) -> str:
        model, path = self.model, list[str]()
        while model is not Project:
            parent: Any = next(field for field in model._meta.concrete_fields if field.is_relation and not field.null)
            model, path = parent.related_model, [*path, parent.name]
        return "__".join(path) or "pk"

    def of(self, project_id: int) -> models.QuerySet[Any]:
        return self.model._base_manager.filter(**{self._to_project: project_id}).order_by()

    def highest_id(self, project_id: int) -> int:
        return self.of(project_id).aggregate(highest=models.Max("pk"))["highest"] or 0

    def read(self, project_id: int, round_id: int, up_to: int) -> dict[int, tuple[Any, ...]]:
        """By id, the rows that an import might change. Times and JSON stay text, which is quick."""
        if self.model in _ONLY_ADDED_TO or not up_to:
            return {}
        rows = Rating.objects.filter(round=round_id) if self.model is Rating else self.of(project_id)
        selected = [
            Cast(field.attname, models.TextField()) if isinstance(field, _AS_TEXT) else field.attname
            for field in self.fields
        ]
        return {row[0]: row for row in rows.filter(pk__lte=up_to).values_list(*selected)}

    def reader(self, at: int) -> Callable[[Any], Any]:
        """From the journal's value for this column to the model's."""
        field = self.fields[at]
        if isinstance(field, models.JSONField):
            return lambda text: text and json.loads(text)
        return _moment if isinstance(field, models.DateTimeField) else field.to_python


def _moment(text: str | None) -> datetime | None:
    """SQLite's are in UTC, without saying so."""
    moment = datetime.fromisoformat(text) if text else None
    return moment.replace(tzinfo=UTC) if moment and not moment.tzinfo else moment


@cache
def project_tables() -> list[Table]:
    """Those of the project file, which a test holds to be all."""
    return [Table(Project), *(Table(table.model) for table in TABLES)]


@cache
def schema_digest() -> str:
    return sha256(repr([(table.name, table.columns) for table in project_tables()]).encode()).hexdigest()
