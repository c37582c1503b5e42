"""Accounts by name, and changing an account's name."""

import logging
from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import IntegrityError
from django.utils.translation import gettext as _

from fmea_site.accounts.models import AccountEvent, User, name_key
from fmea_site.accounts.services import require_administrator, set_name
from fmea_site.accounts.signals import account_renamed
from fmea_site.core.database import write_transaction
from fmea_site.core.text import natural_key

logger = logging.getLogger(__name__)


def accounts_by_name() -> list[User]:
    return sorted(User.objects.order_by("id"), key=lambda user: natural_key(user.username))


def former_names(users: Collection[User]) -> list[str]:
    renamings = AccountEvent.objects.filter(user__in=users, kind=AccountEvent.Kind.RENAMED)
    return list(renamings.values_list("old_name", flat=True))


def rename_account(user: User, username: str, *, by: User) -> User:
    """Returns the renamed account, and leaves `user` as it is. Sign-ins, tokens and links go on working."""
    if by != user:
        require_administrator(by)
    taken = ValidationError({"username": _("This name is taken. Choose another.")})
    with write_transaction():
        user = User.objects.select_for_update().get(pk=user.pk)
        old_name, old_key = user.username, user.username_key
        set_name(user, username)
        if user.username == old_name:
            return user
        if User.objects.named(user.username) not in (None, user):
            raise taken
        try:
            user.save(update_fields=["username", "username_key"])
        except IntegrityError as error:
            raise taken from error
        if user.username_key != old_key:
            _pass_on(old_key)
        AccountEvent.objects.create(
            user=user, actor=by, kind=AccountEvent.Kind.RENAMED, old_name=old_name, new_name=user.username
        )
        account_renamed.send(sender=User, user=user, old_name=old_name, by=by)
    logger.info("Account %r renamed to %r by %r", old_name, user.username, by.username)
    return user


def _pass_on(key: str) -> None:
    """A key that has come free goes to the oldest twin, so that nobody new can take a name like theirs."""
    if twin := User.objects.filter(username_key__startswith=f"{key}\n").order_by("id").first():
        User.objects.filter(pk=twin.pk).update(username_key=name_key(twin.username))
