"""The one request of the Worksheet page: it brings the edits that wait, and takes back what has changed."""

import json
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from assessments.services.access import BELONG, Access, refresh
from assessments.services.sheet.buckets import difference
from assessments.services.sheet.edits import save_edits
from assessments.views.base import FORM, SHOWN_ROUNDS, project_page
from fmea_site.core.database import read_snapshot
from scoring.services.sheet import sheet_buckets


def _body(request: HttpRequest) -> dict[str, Any]:
    try:
        body = json.loads(request.body) if request.content_type == "application/json" else None
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict) or not isinstance(body.get("have", {}), dict):
        raise ValidationError(_("The request could not be read."))
    return body


def _token(access: Access) -> str:
    """Moves with what others change, as far as this member may know of it."""
    project = access.project
    return f"{project.stamp} {project.revision}" if access.sees_current_results else project.stamp


@gzip_page
@project_page(BELONG, FORM)
def sync(request: HttpRequest, access: Access) -> HttpResponse:
    body = _body(request) if request.method == "POST" else {}
    results = save_edits(access, body.get("edits", []))
    buckets = "{}"
    if results or body.get("token") != _token(access):
        with read_snapshot():
            refresh(access)
            asked_to_see = access.round.pk in request.session.get(SHOWN_ROUNDS, [])
            access.holding_back = access.facilitates and access.rates and not asked_to_see
            buckets = difference(sheet_buckets(access), body.get("have", {}))
    answer = f'{{"results":{json.dumps(results)},"token":"{_token(access)}","buckets":{buckets}}}'
    # So that users' markup is none even to a reader that mistakes the type.
    response = HttpResponse(answer.replace("<", "\\u003c"), content_type="application/json")
    response["Cache-Control"] = "no-store"
    return response
