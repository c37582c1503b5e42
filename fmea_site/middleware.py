"""What every request and response passes through."""

import ipaddress
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from fmea_site.core.connections import borrowed_connection
from fmea_site.core.errors import database_down
from fmea_site.core.turns import Busy, Places, working
from fmea_site.gateway import SERVED

Handler = Callable[[HttpRequest], HttpResponse]

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def _is_trusted(address: str) -> bool:
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return False
    # A server on :: sees an IPv4 peer as ::ffff:127.0.0.1.
    spellings = parsed, getattr(parsed, "ipv4_mapped", None) or parsed
    return any(spelling in network for spelling in spellings for network in settings.TRUSTED_PROXIES)


def _client_address(peer: str, forwarded_for: str) -> str:
    """Walk back through our own proxies. Whatever stands before the first other address, the client wrote."""
    address = peer
    for hop in reversed(forwarded_for.split(",")):
        if not _is_trusted(address):
            break
        try:
            address = str(ipaddress.ip_address(hop.strip()))
        except ValueError:
            break
    return address


def trust_proxies(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        meta = request.META
        # The server never speaks TLS itself, so an https address means that a proxy in front of it does.
        scheme = "https" if settings.HTTPS else None
        if settings.TRUSTED_PROXIES and _is_trusted(meta.get("REMOTE_ADDR", "")):
            meta["REMOTE_ADDR"] = _client_address(meta["REMOTE_ADDR"], meta.get("HTTP_X_FORWARDED_FOR", ""))
            if meta.get("HTTP_X_FORWARDED_PROTO") in ("http", "https"):
                scheme = meta["HTTP_X_FORWARDED_PROTO"]
        if scheme:
            meta["wsgi.url_scheme"] = scheme
        return get_response(request)

    return middleware


def protect_responses(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        # The Back button shows a stored page without asking, and with it ratings that have changed since.
        is_page = response.get("Content-Type", "").startswith("text/html")
        response.headers.setdefault("Cache-Control", "no-store" if is_page else "private, no-cache")
        return response

    return middleware


def take_turns(get_response: Handler) -> Handler:
    places = Places(settings.WEB_THREADS)

    def middleware(request: HttpRequest) -> HttpResponse:
        # The health check must answer when every place is taken.
        if SERVED not in request.META or request.path_info == "/healthz":
            return get_response(request)
        try:
            with working(places), borrowed_connection():
                return get_response(request)
        except Busy as busy:
            return database_down(request, busy)

    return middleware
