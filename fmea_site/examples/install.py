"""The demo's accounts and projects."""

import secrets

from fmea_site.accounts.models import User
from fmea_site.accounts.services import new_account, save_account
from fmea_site.core.database import write_transaction
from fmea_site.examples import pump_station, rotor_blades

EXAMPLES = [rotor_blades, pump_station]
ACCOUNTS = ["Facilitator", "Expert 1", "Expert 2", "Expert 3", "Expert 4"]
# Marks the demo's own accounts, so that a real person's account of the same name is never touched.
DEMO_EMAIL = "demo@example.invalid"


def install() -> list[tuple[str, str]]:
    """Make whatever is missing, and give every demo account a new password. Returns the names and passwords."""
    passwords = [secrets.token_urlsafe(9) for _name in ACCOUNTS]
    with write_transaction():
        users = [_account(name, password) for name, password in zip(ACCOUNTS, passwords, strict=True)]
        facilitator, *experts = users
        for example in EXAMPLES:
            if not facilitator.seats.filter(project__name=example.NAME).exists():
                example.create(facilitator, experts)
    return [(user.username, password) for user, password in zip(users, passwords, strict=True)]


def _account(name: str, password: str) -> User:
    user = User.objects.named(name)
    if user is not None and user.email != DEMO_EMAIL:
        return _account(f"Demo {name}", password)
    user = user or new_account(name, admin=not User.objects.exists())
    user.email, user.may_create_projects, user.wants_weekly_note = DEMO_EMAIL, True, False
    user.set_password(password)
    return save_account(user)
