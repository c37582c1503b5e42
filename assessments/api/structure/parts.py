"""Elements, functions, failures and effects: each has list, create, read, change, archive and restore."""

from typing import Any

from django.urls import URLPattern, path
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint
from assessments.services.access import BELONG, EDIT
from assessments.services.structure import listing, parts
from fmea_site.core.api.base import documented, page_of


def described(part: parts.AnyPart, status: int = 200) -> Response:
    return Response(listing.describe_parts([part])[0], status=status)


def part_routes(model: Any, fields: Any, detail: Any, query: Any, edit: Any = None) -> list[URLPattern]:
    name, key = model._meta.model_name, f"{model._meta.model_name}_id"

    class Many(ProjectEndpoint):
        rules = {"get": BELONG, "post": EDIT}

        @documented(f"list_{name}s", page_of(detail), query=query)
        def get(self, request: Request) -> Response:
            wanted = {field: value for field, value in self.query(query).items() if field not in ("page", "page_size")}
            response = self.paged(listing.search_parts(self.access, model, **wanted), lambda part: part)
            response.data["results"] = listing.describe_parts(response.data["results"])
            return response

        @documented(f"add_{name}", detail, body=fields, status=201)
        def post(self, request: Request) -> Response:
            return described(parts.add_part(self.access, model, **self.body(fields, detail)), 201)

    class One(ProjectEndpoint):
        rules = {"get": BELONG, "patch": EDIT, "delete": EDIT}

        @documented(f"get_{name}", detail)
        def get(self, request: Request, **ids: int) -> Response:
            return described(parts.find_part(self.access, model, ids[key]))

        @documented(f"change_{name}", detail, body=edit or fields)
        def patch(self, request: Request, **ids: int) -> Response:
            """For every row that has it."""
            return described(parts.edit_part(self.access, model, ids[key], **self.body(edit or fields, detail)))

        @documented(f"archive_{name}")
        def delete(self, request: Request, **ids: int) -> Response:
            """Archives it, with all that is under it. Ratings and history stay, and it can be restored."""
            parts.set_archived(self.access, model, ids[key], True)
            return Response(status=204)

    class Restore(ProjectEndpoint):
        rules = {"post": EDIT}

        @documented(f"restore_{name}", detail)
        def post(self, request: Request, **ids: int) -> Response:
            """With what was archived together with it."""
            return described(parts.set_archived(self.access, model, ids[key], False))

    return [
        path(f"{name}s/", Many.as_view(), name=f"{name}s"),
        path(f"{name}s/<int:{key}>/", One.as_view(), name=name),
        path(f"{name}s/<int:{key}>/restore/", Restore.as_view(), name=f"restore-{name}"),
    ]
