"""Django's database sessions and sign-in, with the two queries that every request makes compiled once."""

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.utils import timezone

from fmea_site.accounts.models import User
from fmea_site.core.lookups import Lookup

_session = Lookup(Session.objects.all(), session_key=str)
_user = Lookup(User.objects.all(), pk=int)


class SessionStore(db.SessionStore):
    def _get_session_from_db(self) -> Session | None:
        session = _session(self.session_key or "")
        if session is None or session.expire_date <= timezone.now():
            self._session_key = None
            return None
        return session


class Backend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        user = _user(user_id)
        return user if user and user.is_active else None
