"""The invented teams that benchmarks/teams.py works on. As a script, it fills the configured database and prints what
the clients need, as JSON."""

import json
import logging
import random
import sys
from typing import Any

from load_seed import random_belief

from assessments.beliefs import FACTORS

EXPERTS, MODES = 10, 100


def seed(count: int) -> list[dict[str, Any]]:
    from fmea_site.commands.startup import migrate

    migrate()

    from django.test import Client

    from assessments.models import Member
    from assessments.services import projects
    from assessments.signals import project_changed
    from documents.services.importing.options import ImportOptions
    from documents.services.uploads import import_file
    from fmea_site.accounts.services import create_token, new_account, save_account
    from scoring.receivers import on_project_changed

    logging.disable(logging.INFO)
    project_changed.disconnect(on_project_changed)  # the servers compute the first rankings
    generator, teams = random.Random(0), []
    for team in range(1, count + 1):
        facilitator = save_account(new_account(f"Facilitator {team}"))
        access = projects.create_project(facilitator, name=f"Invented study {team}")
        users = [save_account(new_account(f"Expert {team}.{number + 1}")) for number in range(EXPERTS)]
        seats = Member.objects.bulk_create(
            Member(project=access.project, user=user, name=user.username, alias=alias)
            for alias, user in enumerate(users, 1)
        )
        lines = ["ID,Failure mode,Expert,Severity,Occurrence,Detection"]
        for mode in range(MODES):
            for seat in seats:
                beliefs = [random_belief(generator, 2 + mode % 7) for _factor in FACTORS]
                lines.append(",".join([f"OWN{mode}", f"Valve {mode} sticks", seat.name, *beliefs]))
        assert import_file(access, "\n".join(lines).encode(), "invented.csv", ImportOptions(group=False)).stored
        experts = []
        for seat in seats:
            client = Client()
            client.force_login(seat.user, "fmea_site.accounts.sessions.Backend")
            experts.append({"member": seat.pk, "user": seat.user_id, "session": client.cookies["sessionid"].value})
        token = create_token(facilitator, name="Benchmark")[1]
        ids = access.project.failure_modes.order_by("position").values_list("id", flat=True)
        centres = {pk: [2 + mode % 7] * len(FACTORS) for mode, pk in enumerate(ids)}
        teams.append({"project": access.project.pk, "token": token, "experts": experts, "centres": centres})
    return teams


if __name__ == "__main__":
    json.dump(seed(int(sys.argv[1])), sys.stdout)
