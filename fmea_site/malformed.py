"""Refuses, for every route at once, a request that cannot be read whole or that a database cannot hold."""

import codecs
import re
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.http import HttpRequest, HttpResponse, QueryDict, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.utils.translation import gettext as _

from fmea_site.core.errors import error_response, is_for_api, not_found
from fmea_site.gateway import UNREADABLE_CONTENT_TYPE
from fmea_site.middleware import Handler

FORM, MULTIPART = "application/x-www-form-urlencoded", "multipart/form-data"
_ID_PAST_ANY_COLUMN = re.compile(r"/0*[1-9][0-9]{18,}(?:/|$)")
# Python has codecs of these names, but they are not character sets, and some make text that cannot be stored.
_NOT_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7")


class Unusable(Exception):
    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status


def refuse_unusable_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        try:
            _check_content_type(request)
            _check_address(request)
            _check_cookies(request)
            if _whole_body(request):
                _check_form(request)
        except Unusable as refusal:
            return error_response(request, refusal.status, str(refusal))
        if _ID_PAST_ANY_COLUMN.search(request.path_info):
            return not_found(request, LookupError())
        return get_response(request)

    return middleware


def _check_content_type(request: HttpRequest) -> None:
    if UNREADABLE_CONTENT_TYPE in request.META:
        raise Unusable(_("The Content-Type header cannot be read."))
    if request.encoding and (codec := codecs.lookup(request.encoding).name) != "utf-8":
        try:
            "a".encode(codec)
            usable = codec not in _NOT_CHARSETS and request.content_type != FORM
        except (LookupError, UnicodeError):
            usable = False
        if not usable:
            raise Unusable(_("The charset in the Content-Type header cannot be used. Send UTF-8."))
        # The body's charset says nothing about the address, though Django would apply it there too.
        request.GET = QueryDict(_query_of(request), encoding="utf-8")


def _query_of(request: HttpRequest) -> bytes:
    return request.META.get("QUERY_STRING", "").encode("latin-1", "replace")


def _check_address(request: HttpRequest) -> None:
    query = unquote_to_bytes(_query_of(request))
    if b"\0" in query or "\0" in request.path:
        raise Unusable(_("The address holds a NUL character."))
    try:
        query.decode()
    except UnicodeDecodeError:
        raise Unusable(_("The address holds text that is not UTF-8.")) from None


def _check_cookies(request: HttpRequest) -> None:
    if any("\0" in value for value in request.COOKIES.values()):  # a quoted cookie can spell it as \000
        raise Unusable(_("A cookie holds a NUL character. Clear this site's cookies."))


def _whole_body(request: HttpRequest) -> bytes:
    """The server reports a broken connection as the end of the body, so each sign of that is looked for."""
    stated, chunked = str(request.META.get("CONTENT_LENGTH") or ""), "HTTP_TRANSFER_ENCODING" in request.META
    if not stated:
        if chunked:  # under a server that cannot pass such a body on
            raise Unusable(_("Send the request with a Content-Length header."), 411)
        return b""
    if not (stated.isascii() and stated.isdecimal()):
        raise Unusable(_("The Content-Length header is not a number."))
    if len(stated) > 20 or int(stated) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise Unusable(_("The upload is larger than the limit of 20 MB."), 413)
    try:
        body = request.body
    except UnreadablePostError:
        body = b""
    # An API route that takes a body refuses an empty chunked one itself; the others have no use for it.
    is_lost_form = chunked and not body and request.method == "POST" and not is_for_api(request)
    if len(body) < int(stated) or is_lost_form:
        raise Unusable(_("The request was cut short, so nothing was saved. Send it again."))
    return body


def _check_form(request: HttpRequest) -> None:
    if request.method != "POST" or request.content_type not in (FORM, MULTIPART):
        return
    body = request.body
    if request.content_type == MULTIPART:
        boundary = (request.content_params or {}).get("boundary", "")
        if not boundary or f"--{boundary}--".encode(errors="replace") not in body:
            raise Unusable(_("The form was cut short or lacks its boundary, so nothing was saved. Send it again."))
    elif is_for_api(request):
        return  # which takes no such forms, and says so
    try:
        fields = request.POST
    except (MultiPartParserError, ValueError, LookupError, TypeError):
        raise Unusable(_("The parts of the multipart form cannot be read.")) from None
    if request.content_type == FORM and not body.isascii():
        try:
            body.decode()
        except UnicodeDecodeError:  # Django would read it as Latin-1
            raise Unusable(_("The form is not UTF-8.")) from None
    texts = {name: "".join([name, *values]) for name, values in fields.lists()}
    if with_nul := [name for name, text in texts.items() if "\0" in text]:
        raise Unusable(_("The field “%s” holds a NUL character.") % with_nul[0].replace("\0", "")[:100])
    if (garbled := [name for name, text in texts.items() if "\ufffd" in text]) and not _holds_replacement_sign(request):
        raise Unusable(_("The field “%s” is not UTF-8.") % garbled[0][:100])


def _holds_replacement_sign(request: HttpRequest) -> bool:
    """Whether it was sent as such. Otherwise Django has put it in place of bytes that it could not decode."""
    return "\ufffd".encode() in request.body or b"%EF%BF%BD" in request.body.upper()
