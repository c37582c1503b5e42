from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend


class Backend(ModelBackend):
    """Stored sessions name this class, so moving it would sign everyone out."""

    def authenticate(self, request: Any, username: str | None = None, password: str | None = None, **more: Any) -> Any:
        return super().authenticate(request, username, password, **more) if settings.PASSWORD_SIGN_IN else None
