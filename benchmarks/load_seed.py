"""The invented project that benchmarks/load.py works on. As a script, it fills the configured database and prints
what the clients need, as JSON."""

import json
import random
import sys
from functools import cache
from typing import Any

from assessments.beliefs import FACTORS, format_belief, parse_belief

RATERS_PER_MODE = 10


@cache
def _canonical(text: str) -> str:
    return format_belief(parse_belief(text, 10))


def random_belief(generator: random.Random, centre: int) -> str:
    """Near `centre`: half are certain, and the rest ranges, splits and partial beliefs."""
    level = min(max(centre + round(generator.gauss(0, 1.2)), 1), 9)
    share = generator.randrange(10, 95, 5)
    kinds = [
        f"{level}",
        f"{level}-{min(level + generator.randint(1, 2), 10)}",
        f"{level}:{share}% {level + 1}:{100 - share}%",
        f"{level}:{share}%",
    ]
    return _canonical(generator.choices(kinds, [5, 2, 2, 1])[0])


def seed(mode_count: int, expert_count: int = 30) -> dict[str, Any]:
    from fmea_site.commands.startup import migrate

    migrate()

    from django.test import Client

    from assessments import limits
    from assessments.models import FailureMode
    from assessments.services import bulk_ratings, invitations, members, projects
    from assessments.services.access import BELONG, FACILITATE, project_access
    from assessments.services.changes import changing
    from assessments.services.structure.flat import adopt_rows
    from assessments.signals import project_changed
    from assessments.views.base import SHOWN_ROUNDS
    from fmea_site.accounts.services import create_token, new_account, save_account
    from scoring.receivers import on_project_changed

    def session_of(user: Any) -> str:
        client = Client()
        client.force_login(user, "fmea_site.accounts.sessions.Backend")
        session = client.session
        session[SHOWN_ROUNDS] = [access.round.pk]
        session.save()
        return client.cookies["sessionid"].value

    project_changed.disconnect(on_project_changed)  # the servers compute the first ranking
    generator = random.Random(0)
    facilitator = save_account(new_account("Facilitator 1"))
    access = projects.create_project(facilitator, name="Invented load study")
    with changing(access, FACILITATE) as change:
        modes = FailureMode.objects.bulk_create(
            FailureMode(
                project=access.project,
                position=number,
                ref=f"FM{number}",
                item=f"Assembly {number // 25 + 1}",
                function="Keeps the coolant inside the circuit at working pressure",
                name=f"Seal {number} leaks under thermal cycling",
                effect="Coolant is lost and the unit shuts down on over-temperature",
                cause="The elastomer hardens and takes a permanent set",
            )
            for number in range(1, mode_count + 1)
        )
        adopt_rows(change)
    invitations.invite(access)
    centres = {mode.pk: [generator.randint(2, 9) for _factor in FACTORS] for mode in modes}
    experts, teams = [], expert_count // RATERS_PER_MODE
    for number in range(expert_count):
        if number + 1 < limits.MEMBERS:
            user = save_account(new_account(f"Expert {number + 1}"))
            member = members.add_member(access, username=user.username)
        else:  # the last seat that a project has is the facilitator's
            user, member = facilitator, members.update_member(access, access.member.pk, rates=True)
        ratings = [
            {"failure_mode": mode.pk}
            | {factor: random_belief(generator, level) for factor, level in zip(FACTORS, centres[mode.pk], strict=True)}
            for mode in modes[number % teams :: teams]
        ]
        bulk_ratings.upload_ratings(project_access(user, access.project.pk, BELONG), ratings)
        experts.append({"member": member.pk, "user": user.pk, "session": session_of(user), "ratings": ratings})
    return {
        "project": access.project.pk,
        "session": session_of(facilitator),
        "token": create_token(facilitator, name="Load benchmark", read_only=True)[1],
        "experts": experts,
        "centres": centres,
    }


if __name__ == "__main__":
    json.dump(seed(*map(int, sys.argv[1:])), sys.stdout)
