"""What an open page asks in order to learn that it is out of date."""

import re
import time
from collections.abc import Callable
from hmac import compare_digest

from django.db import Error as DatabaseError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse

from assessments.models import Project
from assessments.services.access import BELONG, Access
from assessments.services.setup import StampedCache
from assessments.views.base import project_page, pulse_of
from fmea_site.core.prepared import prepared_values

LOOKS_PER_SECOND = 10
_PATH = re.compile(r"/projects/([0-9]{1,9})/pulse/")
_NOT_STORED = {"Cache-Control": "no-store"}
_marks = StampedCache(256)

Handler = Callable[[HttpRequest], HttpResponse]


@project_page(BELONG)
def pulse(request: HttpRequest, access: Access) -> HttpResponse:
    return JsonResponse(pulse_of(access))


def answer_quiet_pulses(get_response: Handler) -> Handler:
    """A roomful of phones asks twice a second, and nearly always nothing has happened.

    A page that sends the stamp which still holds is answered here: with nothing if it has the room's focus too, and
    otherwise with that. Only a member can know a stamp. Any other request goes on to `pulse`.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        seen = request.META.get("HTTP_QUORUM_SEEN")
        if seen and request.method == "GET" and (path := _PATH.fullmatch(request.path_info)):
            project, moment = int(path[1]), int(time.monotonic() * LOOKS_PER_SECOND)
            seen_stamp, _space, seen_focus = seen.partition(" ")
            stamp, focus = _marks.get(project, moment, lambda: _mark_of(project))
            if seen_focus != str(focus or ""):
                stamp, focus = _mark_of(project)  # the page may know more than the shared look did
            if stamp and compare_digest(seen_stamp.encode(), stamp.encode()):
                if seen_focus == str(focus or ""):
                    return HttpResponse(status=204, headers=_NOT_STORED)
                moved = JsonResponse({"stamp": stamp, "focus": focus}, headers=_NOT_STORED)
                moved["Content-Length"] = len(moved.content)
                return moved
        return get_response(request)

    return middleware


@prepared_values(Project, "stamp", "focus")
def _projects(project_id: int) -> QuerySet[Project]:
    return Project.objects.filter(pk=project_id).order_by()


def _mark_of(project_id: int) -> tuple[str, int | None]:
    try:
        [(stamp, focus)] = _projects(project_id)
    except (ValueError, DatabaseError):
        return "", None
    return stamp, focus
