"""What must happen to a request before Django makes an object of it."""

import codecs
from collections.abc import Iterable
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.utils.http import parse_header_parameters

from assessments.views.pulse import is_quiet

UNREADABLE_CONTENT_TYPE = "quorum.unreadable_content_type"
# Marks a request that came from the network, and not from a test client or the web process to its helper.
SERVED = "quorum.served"
_PIECE_BYTES = 2**16


class Gateway(WSGIHandler):
    """Refuses nothing itself: `fmea_site.malformed` does, where the answer gets our headers and error page."""

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Any:
        environ[SERVED] = True
        if settings.BASE_PATH:
            _mount(environ)
        if is_quiet(environ):
            start_response("204 No Content", [("Cache-Control", "no-store")])
            return []
        if not _is_readable(environ.get("CONTENT_TYPE", "")):
            environ |= {"CONTENT_TYPE": "", UNREADABLE_CONTENT_TYPE: True}
        if "HTTP_TRANSFER_ENCODING" not in environ or not environ.get("wsgi.input_terminated"):
            return super().__call__(environ, start_response)
        # Django reads only as many bytes as Content-Length gives, and a chunked request has none.
        with SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE) as body:
            for piece in _pieces(environ["wsgi.input"]):
                body.write(piece)
            environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            return super().__call__(environ, start_response)


def _mount(environ: dict[str, Any]) -> None:
    """The proxy may pass the path on or cut it off."""
    if f"{environ['PATH_INFO']}/".startswith(f"{settings.BASE_PATH}/"):
        environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(settings.BASE_PATH)
    # Another application on the host may have cookies of the same names. Ours come first, and Django takes the last.
    environ["HTTP_COOKIE"] = ";".join(reversed(environ.get("HTTP_COOKIE", "").split(";")))


def _pieces(stream: Any) -> Iterable[bytes]:
    """Up to just past the limit, which is enough for the body to be refused."""
    size = 0
    while size <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE and (piece := stream.read(_PIECE_BYTES)):
        size += len(piece)
        yield piece


def _is_readable(content_type: str) -> bool:
    """Django fails on the others before any middleware runs."""
    try:
        if charset := parse_header_parameters(content_type)[1].get("charset"):
            with suppress(LookupError):
                codecs.lookup(charset)
    except (ValueError, LookupError, TypeError):
        return False
    return True
