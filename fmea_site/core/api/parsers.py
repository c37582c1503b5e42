import io
import re
from collections.abc import Iterable, Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

MAX_VALUES = 1_000_000
_SUSPECT_ESCAPE = re.compile(rb"\\u(?:0000|[dD][89a-fA-F])")
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


class BoundedJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        content = stream.read()
        # Parsed, a body of empty lists takes twenty times its size in memory.
        if sum(map(content.count, (b",", b"[", b"{"))) > MAX_VALUES:
            raise ParseError(_("The JSON holds more than the limit of 1,000,000 values."))
        try:
            data = super().parse(io.BytesIO(content), media_type, parser_context)
            if (b"\0" in content or _SUSPECT_ESCAPE.search(content)) and (fault := _unstorable(data)):
                raise ValidationError(fault if isinstance(fault, dict) else {"non_field_errors": fault})
        except RecursionError as error:
            raise ParseError(_("The JSON is nested too deeply.")) from error
        return data


def _unstorable(value: Any) -> Any:
    """The first text that no database or answer can hold, as a message under the keys that lead to it."""
    if isinstance(value, str):
        found = _UNSTORABLE.search(value)
        return found and [_("This holds U+%04X, a NUL or half of a surrogate pair.") % ord(found[0])]
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if fault := _unstorable(key) or _unstorable(item):
                return {_UNSTORABLE.sub("?", str(key)): fault}
    return None


class IgnoreAccept(DefaultContentNegotiation):
    """Each route has one format, so asking an export for text/csv must not end in 406."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
