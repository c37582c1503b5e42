"""Refusals and failures: a page for people, JSON under /api/."""

import logging
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import InterfaceError, InternalError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from fmea_site.core import storage
from fmea_site.core.turns import Busy

logger = logging.getLogger(__name__)


class Conflict(Exception):
    """The request is well formed and allowed, but not in the present state of things (HTTP 409)."""

    def __init__(self, message: object, *, current: dict[str, Any] | None = None) -> None:
        """`current` holds the stored values that stood in the way, for the client to show."""
        super().__init__(message)
        self.current = current


def is_for_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")


def error_response(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if is_for_api(request):
        return JsonResponse({"detail": message}, status=status)
    titles = {
        403: _("This is not open to you"),
        404: _("Nothing here"),
        409: _("That cannot be done now"),
        429: _("Too many attempts"),
        500: _("Something went wrong"),
        503: _("Not available just now"),
    }
    # Rendered without the request: an error page must not need the database.
    context = {"title": titles.get(status, _("That did not work")), "message": message}
    return HttpResponse(render_to_string("error.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 400, _("The request could not be read."))


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, str(exception) or _("Your role does not allow this."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 404, _("This does not exist, or it belongs to a project that you are not in."))


def server_error(request: HttpRequest) -> HttpResponse:
    return error_response(request, 500, _("The server failed. The cause is in its log."))


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return error_response(request, 403, _("The form has expired, so nothing was saved. Go back and send it again."))


def database_trouble(exception: Exception) -> str:
    """Logs it, and returns what to tell the user."""
    if isinstance(exception, Busy):
        message = _("The server is too busy. Try again in a moment.")
    elif fault := storage.note_fault(exception):
        message = _("%s Nothing was saved, but you can still read. Tell the administrator.") % storage.CAUSES[fault]
    else:
        message = _("The database is not answering. Try again in a moment.")
    logger.error("%s (%s)", message, exception)
    return message


def database_down(request: HttpRequest, exception: Exception) -> HttpResponse:
    response = error_response(request, 503, database_trouble(exception))
    response["Retry-After"] = "2"
    return response


class ErrorPages:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Conflict):
            return error_response(request, 409, str(exception))
        if isinstance(exception, ValidationError):
            return error_response(request, 400, " ".join(exception.messages))
        is_read_only = isinstance(exception, InternalError) and storage.note_fault(exception)
        if isinstance(exception, OperationalError | InterfaceError) or is_read_only:
            return database_down(request, exception)
        return None
