"""Who is signed in. Every request asks, so both lookups are prepared."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from fmea_site.accounts.models import User
from fmea_site.core.prepared import prepared_objects, prepared_values


@prepared_values(Session, "session_data")
def _live_sessions(key: str, now: datetime) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key, expire_date__gt=now)


@prepared_objects(User)
def _users(user_id: int) -> QuerySet[User]:
    return User.objects.filter(pk=user_id).order_by()


class SessionStore(db.SessionStore):
    """Stored sessions are signed with this class's name, so another name would sign everyone out."""

    def load(self) -> dict[str, Any]:
        found = _live_sessions(self.session_key or "", timezone.now())
        return self.decode(found[0][0]) if found else super().load()


class Backend(ModelBackend):
    """Stored sessions name this class, so moving it would sign everyone out."""

    def authenticate(self, request: Any, username: str | None = None, password: str | None = None, **more: Any) -> Any:
        return super().authenticate(request, username, password, **more) if settings.PASSWORD_SIGN_IN else None

    def get_user(self, user_id: Any) -> Any:
        return next(filter(self.user_can_authenticate, _users(user_id)), None)
