"""Hands a long request to a helper, and passes its answer on."""

import threading
import time
from queue import SimpleQueue
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from fmea_site.core.errors import database_down, error_response
from fmea_site.core.open_pages import tell_page
from fmea_site.core.turns import aside
from fmea_site.gateway import SERVED
from fmea_site.long_work import helpers, routes
from fmea_site.middleware import Handler


class HandOver:
    """The helper checks the caller and the input itself, so its answer is the one that this process would give."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if (
            response.has_header("Content-Disposition")
            and routes.may_be_long(request)
            and "csrftoken" in request.COOKIES
        ):
            tell_page(response, "quorum-downloaded", str(time.time_ns()))  # static/js/long-work.js
        return response

    def process_view(
        self, request: HttpRequest, view: Any, positional: Any, named: dict[str, Any]
    ) -> HttpResponseBase | None:
        if SERVED not in request.META or not routes.may_be_long(request):
            return None
        try:
            return _relayed(request, named["project_id"]) if routes.is_large(request, named["project_id"]) else None
        except (OperationalError, InterfaceError) as error:
            return database_down(request, error)


def _relayed(request: HttpRequest, project_id: int) -> HttpResponseBase:
    """A thread of its own empties the pipe, so a slow or vanished reader never keeps a helper."""
    variables = {name: value for name, value in request.META.items() if isinstance(value, str)}
    answer: SimpleQueue[Any] = SimpleQueue()
    arguments = project_id, (variables, request.body), answer.put
    with aside():
        threading.Thread(target=helpers.ask, args=arguments, name="long-work", daemon=True).start()
        head = answer.get()
    if head is None:
        return error_response(request, 500, _("The work broke off. Look whether it was done, then try again."))
    status, headers = head
    response = StreamingHttpResponse(iter(answer.get, None), status=status)
    del response["Content-Type"]
    for name, value in headers:
        if name == "Set-Cookie":
            response.cookies.load(value)
        else:
            response[name] = value
    return response
