from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from fmea_site.accounts.models import ApiToken, User
from fmea_site.accounts.services import find_token


class BearerAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = authentication.get_authorization_header(request).decode("latin-1").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = find_token(secret.strip())
        if token is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown, revoked or expired."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearerToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class SignedInWithinScope(permissions.IsAuthenticated):
    def has_permission(self, request: Request, view: Any) -> bool:
        if (
            isinstance(request.auth, ApiToken)
            and request.auth.read_only
            and request.method not in permissions.SAFE_METHODS
        ):
            raise exceptions.PermissionDenied(_("This token is read-only."))
        return super().has_permission(request, view)
