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
    # Counts only while the policy does not let everyone.
    may_create_projects = models.BooleanField(default=False)
    # `email` is only ever one that its owner, or the sign-on provider, has confirmed.
    wants_weekly_note = models.BooleanField(default=True)
    # The Monday of the last week whose note has been queued.
    noted_week = models.DateField(null=True, blank=True)

    objects: ClassVar[UserManager] = UserManager()

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.username_key != twin_key(self.username):
            self.username_key = name_key(self.username)
        super().save(*args, **kwargs)


class Identity(models.Model):
    """Who an account is at the sign-on provider. Only the subject counts: names and addresses change hands."""

    user = models.OneToOneField(User, models.CASCADE, related_name="identity")
    issuer = models.TextField()
    subject = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_per_identity")]

    def __str__(self) -> str:
        return self.subject


class Policy(models.Model):
    """What the administrator has decided for the whole installation. One row, once they have decided anything."""

    everyone_creates_projects = models.BooleanField(default=True)

    def __str__(self) -> str:
        return "Policy"


class Letter(models.Model):
    """Mail that is still to be sent. It is worded only then, so it holds no secret and says nothing outdated."""

    kind = models.CharField(max_length=20)
    # The id of what it is about. No foreign key: a letter whose subject has gone is just dropped.
    about = models.BigIntegerField(null=True, blank=True)
    user = models.ForeignKey(User, models.CASCADE, null=True, blank=True, related_name="+")
    # Empty for the account's own.
    address = models.EmailField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.kind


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
    """The log of what could hand an account to someone else, of the administrator's acts, and of deleted projects."""

    class Kind(models.TextChoices):
        RESET_ISSUED = "reset_issued", _("Set-password link issued")
        PASSWORD_SET = "password_set", _("Password set")
        TOKEN_CREATED = "token_created", _("API token created")
        TOKEN_REVOKED = "token_revoked", _("API token revoked")
        DISABLED = "disabled", _("Account disabled")
        ENABLED = "enabled", _("Account enabled")
        RENAMED = "renamed", _("Account renamed")
        PROJECT_DELETED = "project_deleted", _("Project deleted")
        RESET_MAILED = "reset_mailed", _("Set-password link asked for by mail")
        RESET_REVOKED = "reset_revoked", _("Set-password links revoked")
        JOIN_LINK_REVOKED = "join_link_revoked", _("Join link revoked")
        PROJECT_GIVEN = "project_given", _("Made facilitator of a project")
        CREATING_ALLOWED = "creating_allowed", _("Allowed to create projects")
        CREATING_FORBIDDEN = "creating_forbidden", _("No longer allowed to create projects")
        POLICY_CHANGED = "policy_changed", _("Changed who creates projects")
        IDENTITY_TIED = "identity_tied", _("Single sign-on connected")
        ADDRESS_CHANGED = "address_changed", _("E-mail address changed")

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
