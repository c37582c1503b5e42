"""quorum-fmea user"""

import argparse
import logging
import sys
from difflib import get_close_matches

from django.conf import settings
from django.core.exceptions import ValidationError

from fmea_site.commands import CommandError, address
from fmea_site.commands.startup import migrate


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="quorum-fmea user", description="Make an account if it is missing, and print a set-password link."
    )
    parser.add_argument("name")
    parser.add_argument("--token", action="store_true", help="print only a new API token")
    parser.add_argument("--admin", action="store_true", help="make the account an administrator")
    options = parser.parse_args(argv)
    migrate()

    from fmea_site.accounts import services
    from fmea_site.accounts.models import User, name_key

    logging.getLogger(services.__name__).setLevel(logging.WARNING)  # the terminal is no log; the database records it
    is_new = User.objects.named(options.name) is None
    try:
        user = services.ensure_account(options.name, admin=options.admin)
    except ValidationError as error:
        raise CommandError(" ".join(error.messages)) from error
    if not user.is_active:
        raise CommandError(f"the account {user.username} is disabled. An administrator can enable it.")
    if is_new:
        others = dict(User.objects.exclude(pk=user.pk).values_list("username_key", "username"))
        alike = get_close_matches(name_key(user.username), others, n=1, cutoff=0.75)
        hint = f' If you meant "{others[alike[0]]}", disable the new one on the Administration page.' if alike else ""
        print(f'There was no account "{user.username}", so it has been made.{hint}', file=sys.stderr)
    if options.token:
        print(services.create_token(user, name="Command line")[1])
    else:
        path = services.issue_reset_link(user, by=None)
        purpose = "Set the password of" if settings.PASSWORD_SIGN_IN else "Connect single sign-on to"
        print(f"{purpose} {user.username} here (works once, for 3 days):")
        print(address.link_to(path))
    return 0
