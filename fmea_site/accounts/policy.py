"""Who may create projects, and so admit other people."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from fmea_site.accounts.models import Policy, User
from fmea_site.accounts.services import Kind, record, require_administrator
from fmea_site.core.database import write_transaction


def everyone_creates() -> bool:
    return not Policy.objects.filter(everyone_creates_projects=False).exists()


def may_create(user: User) -> bool:
    return user.is_superuser or user.may_create_projects or everyone_creates()


def require_may_create(user: User) -> None:
    if not may_create(user):
        raise PermissionDenied(_("Only chosen accounts can create or copy projects here. Ask the administrator."))


def set_everyone_creates(everyone: bool, *, by: User) -> None:
    require_administrator(by)
    with write_transaction():
        if everyone != everyone_creates():
            Policy.objects.update_or_create(pk=1, defaults={"everyone_creates_projects": everyone})
            record(by, Kind.POLICY_CHANGED, by, _("Everyone") if everyone else _("Only chosen accounts"))


def set_may_create(user: User, allowed: bool, *, by: User) -> None:
    require_administrator(by)
    with write_transaction():
        if User.objects.filter(pk=user.pk, may_create_projects=not allowed).update(may_create_projects=allowed):
            record(user, Kind.CREATING_ALLOWED if allowed else Kind.CREATING_FORBIDDEN, by)
