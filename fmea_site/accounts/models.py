from typing import Any, ClassVar

from django.contrib.auth import models as auth_models
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fmea_site.core.database import one_or_none
from fmea_site.core.text import caseless, fold


def name_key(name: str) -> str:
    """Names that a person would call the same, such as "Expert O'1" and "expert  o’1", share a key."""
    return fold(name)


def twin_key(name: str) -> str:
    """For an account made when quotes and dashes still told names apart, whose `name_key` an older account has."""
    return f"{name_key(name)}\n{caseless(name)}"


class UserManager(auth_models.UserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        if (user := self.named(username or "")) is None:
            raise self.model.DoesNotExist
        return user

    def named(self, username: str) -> "User | None":
        twin = one_or_none(self.filter(username_key=twin_key(username)))
        return twin or one_or_none(self.filter(username_key=name_key(username)))


class User(auth_models.AbstractUser):
    """One name serves for signing in and for showing, so joining takes two fields. A superuser is an administrator."""

    username = models.CharField(
        _("name"),
        max_length=100,
        unique=True,
        validators=[RegexValidator(r"^[^\x00-\x1f\x7f<>/\\]+\Z", _("A name cannot hold line breaks or < > / \\."))],
    )
    username_key = models.TextField(unique=True, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.username_key != twin_key(self.username):
            self.username_key = name_key(self.username)
        super().save(*args, **kwargs)


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    hint = models.CharField(max_length=8)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class AccountEvent(models.Model):
    """The log of what could hand an account to someone else, and of deleted projects, whose history is gone."""

    class Kind(models.TextChoices):
        RESET_ISSUED = "reset_issued", _("Set-password link issued")
        PASSWORD_SET = "password_set", _("Password set")
        TOKEN_CREATED = "token_created", _("API token created")
        TOKEN_REVOKED = "token_revoked", _("API token revoked")
        DISABLED = "disabled", _("Account disabled")
        ENABLED = "enabled", _("Account enabled")
        RENAMED = "renamed", _("Account renamed")
        PROJECT_DELETED = "project_deleted", _("Project deleted")

    user = models.ForeignKey(User, models.PROTECT, related_name="events")
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # none: the command line
    kind = models.CharField(max_length=20, choices=Kind)
    old_name = models.CharField(max_length=100, blank=True, default="")  # these two only for a renaming
    new_name = models.CharField(max_length=100, blank=True, default="")
    detail = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.kind}: {self.user}"


class Attempt(models.Model):
    """One counted try. In the database, so that every web process sees it."""

    key = models.CharField(max_length=100, db_index=True)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key
