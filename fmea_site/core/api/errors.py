"""Turns the services' refusals into API answers."""

from typing import Any

from django.core import exceptions as django_exceptions
from django.http import Http404
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error

from fmea_site.core.errors import Conflict


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # which imports this module through the settings

    if isinstance(error, Conflict):
        current = {} if error.current is None else {"current": error.current}
        return Response({"detail": str(error), **current}, status=409)
    if isinstance(error, django_exceptions.ValidationError):
        fields = as_serializer_error(error)
        if django_exceptions.NON_FIELD_ERRORS in fields:
            fields["non_field_errors"] = fields.pop(django_exceptions.NON_FIELD_ERRORS)
        error = exceptions.ValidationError(fields)
    elif isinstance(error, Http404):
        error = exceptions.NotFound()
    return exception_handler(error, context)
