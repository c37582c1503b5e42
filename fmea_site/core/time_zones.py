"""Whose day it is: the reader's on a page, and over REST the installation's unless the caller names a zone."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from fmea_site.core.errors import error_response, is_for_api

COOKIE = "time_zone"  # set by static/js/time-zone.js
_NAME = re.compile(r"[\w+-]{1,32}(?:/[\w+-]{1,32}){0,2}", re.ASCII)


def zone_named(name: str) -> ZoneInfo | None:
    return _load(name) if _NAME.fullmatch(name) else None


@lru_cache(maxsize=1024)
def _load(name: str) -> ZoneInfo | None:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        return None


def use_readers_zone(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        is_api = is_for_api(request)
        name = request.META.get("HTTP_TIME_ZONE") if is_api else request.COOKIES.get(COOKIE)
        if name and (zone := zone_named(name)):
            with timezone.override(zone):
                return get_response(request)
        if name and is_api:
            return error_response(request, 400, _("The Time-Zone header must name a zone such as Europe/Berlin."))
        return get_response(request)

    return middleware


def local(moment: datetime) -> datetime:
    """In the reader's zone, or in UTC where that would be outside the years 1 to 9999."""
    try:
        return timezone.localtime(moment)
    except OverflowError:
        return moment.astimezone(UTC)


def start_of(day: date) -> datetime:
    """The first moment of the reader's day. Worked out here, since the database may not know the zone."""
    return _in_utc(datetime.combine(day, time.min))


def end_of(day: date) -> datetime:
    return _in_utc(datetime.combine(day, time.max.replace(fold=1)))  # the second time, if the clocks go back


def _in_utc(wall_clock: datetime) -> datetime:
    try:
        return timezone.make_aware(wall_clock).astimezone(UTC)
    except OverflowError:
        return wall_clock.replace(tzinfo=UTC)
