"""What an open page asks in order to learn that it is out of date."""

import re
from collections.abc import Callable, Mapping
from hmac import compare_digest
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from assessments.services.access import BELONG, Access
from assessments.services.marks import Mark, Marks
from assessments.views.base import project_page, pulse_of

_PATH = re.compile(r"/projects/([0-9]{1,9})/pulse/")
_NOT_STORED = {"Cache-Control": "no-store"}
_marks = Marks()

Handler = Callable[[HttpRequest], HttpResponse]


@project_page(BELONG)
def pulse(request: HttpRequest, access: Access) -> HttpResponse:
    return JsonResponse(pulse_of(access))


def _poll_in(environ: Mapping[str, Any]) -> tuple[int, Mark] | None:
    """Its project, and what the page has seen of that."""
    seen = environ.get("HTTP_QUORUM_SEEN")
    if not (seen and environ["REQUEST_METHOD"] == "GET" and (path := _PATH.fullmatch(environ["PATH_INFO"]))):
        return None
    stamp, _space, focus = seen.partition(" ")
    return int(path[1]), Mark(stamp, focus)


def _has_stamp(seen: Mark, mark: Mark) -> bool:
    return bool(mark.stamp) and compare_digest(seen.stamp.encode(), mark.stamp.encode())


def is_quiet(environ: Mapping[str, Any]) -> bool:
    """Whether it is a poll that has all that a recent look saw. For the gateway, so it needs no database."""
    if not (poll := _poll_in(environ)):
        return False
    project, seen = poll
    mark = _marks.recent(project)
    return mark is not None and _has_stamp(seen, mark) and seen.focus == mark.focus


def answer_quiet_pulses(get_response: Handler) -> Handler:
    """A roomful of phones asks twice a second, and nearly always nothing has happened.

    A page that sends the stamp which still holds is answered here: with nothing if it has the room's focus too, and
    otherwise with that. Only a member can know a stamp. Any other request goes on to `pulse`.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if is_quiet(request.META):  # another poll has looked while this one waited
            return HttpResponse(status=204, headers=_NOT_STORED)
        if not (poll := _poll_in(request.META)):
            return get_response(request)
        project, seen = poll
        if not _has_stamp(seen, mark := _marks.look(project)):
            return get_response(request)
        if seen.focus == mark.focus:
            return HttpResponse(status=204, headers=_NOT_STORED)
        moved = JsonResponse({"stamp": mark.stamp, "focus": int(mark.focus or 0) or None}, headers=_NOT_STORED)
        moved["Content-Length"] = len(moved.content)
        return moved

    return middleware
