"""What an open page asks in order to learn that it is out of date."""

import re
import time
from collections.abc import Callable
from hmac import compare_digest

from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse

from assessments.models import Project
from assessments.services.access import BELONG, Access
from assessments.services.setup import StampedCache
from assessments.views.base import project_page, pulse_of

LOOKS_PER_SECOND = 10
_PATH = re.compile(r"/projects/([0-9]{1,9})/pulse/")
_marks = StampedCache(256)

Handler = Callable[[HttpRequest], HttpResponse]


@project_page(BELONG)
def pulse(request: HttpRequest, access: Access) -> HttpResponse:
    return JsonResponse(pulse_of(access))


def answer_quiet_pulses(get_response: Handler) -> Handler:
    """A roomful of phones asks twice a second, and nearly always nothing has happened.

    A page that sends the stamp and focus which still hold gets an empty answer here, for no query of its own. That
    tells it only what it knew, and only a member can know a stamp. Any other request goes on to `pulse`.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        seen = request.META.get("HTTP_QUORUM_SEEN")
        if seen and request.method == "GET" and (path := _PATH.fullmatch(request.path_info)):
            project, moment = int(path[1]), int(time.monotonic() * LOOKS_PER_SECOND)
            if compare_digest(seen.encode(), _marks.get(project, moment, lambda: _mark_of(project))):
                return HttpResponse(status=204, headers={"Cache-Control": "no-store"})
        return get_response(request)

    return middleware


def _mark_of(project_id: int) -> bytes:
    try:
        [(stamp, focus)] = Project.objects.filter(pk=project_id).order_by().values_list("stamp", "focus")
    except (ValueError, DatabaseError):
        return b""
    return f"{stamp} {focus or ''}".strip().encode()
