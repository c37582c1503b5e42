"""quorum-fmea user"""

import argparse
import logging

from django.conf import settings
from django.core.exceptions import ValidationError

from fmea_site.commands import CommandError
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

    logging.getLogger(services.__name__).setLevel(logging.WARNING)  # the terminal is no log; the database records it
    try:
        user = services.ensure_account(options.name, admin=options.admin)
    except ValidationError as error:
        raise CommandError(" ".join(error.messages)) from error
    if not user.is_active:
        raise CommandError(f"the account {user.username} is disabled. An administrator can enable it.")
    if options.token:
        print(services.create_token(user, name="Command line")[1])
    else:
        path = services.issue_reset_link(user, by=None)
        print(f"Set the password of {user.username} here (works once, for 3 days):")
        print(f"{settings.BASE_URL or 'http://127.0.0.1:8000'}{path}")
    return 0
