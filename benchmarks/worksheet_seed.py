"""The invented project that benchmarks/worksheet.py works on. As a script, it fills the configured database and
prints what the browser needs, as JSON."""

import json
import random
import sys
from typing import Any

SHARED_BY = 500
CAUSES, FAILURES, FUNCTIONS = 4, 3, 2  # under each failure, function and element


def seed(row_count: int) -> dict[str, Any]:
    from fmea_site.commands.startup import migrate

    migrate()

    from django.test import Client

    from assessments.models import Effect, EffectLink, Element, Failure, FailureMode, Function, Rating
    from assessments.services import members, projects, rounds
    from assessments.services.access import FACILITATE
    from assessments.services.changes import changing
    from assessments.services.structure.stand_ins import give_stand_ins
    from assessments.signals import project_changed
    from fmea_site.accounts.services import new_account, save_account
    from fmea_site.core.database import insert_rows
    from scoring.receivers import on_project_changed

    project_changed.disconnect(on_project_changed)  # the server computes the first ranking
    generator, facilitator = random.Random(0), save_account(new_account("Facilitator 1"))
    access = projects.create_project(facilitator, name="Invented worksheet study", rates=True)
    experts = [members.add_member(access, username=save_account(new_account(f"Expert {n}")).username) for n in (1, 2)]

    def make(model: Any, count: int, fields: Any) -> list[Any]:
        return list(model.objects.bulk_create((model(project=access.project, **fields(n)) for n in range(count)), 500))

    def effects_of(failure: int) -> list[Effect]:
        """The first effect is that of `SHARED_BY` rows, and each other one of eight."""
        return [effects[1 + failure // 2], *effects[: failure < SHARED_BY // CAUSES]]

    def row(number: int) -> dict[str, Any]:
        failure, own = failures[number // CAUSES], effects_of(number // CAUSES)
        return {
            "failure": failure,
            "position": number + 1,
            "ref": f"FM{number + 1}",
            "item": failure.function.element.name,
            "function": failure.function.name,
            "name": failure.name,
            "effect": "\n".join(effect.name for effect in own),
            "effect_cells": [effect.stand_in_id for effect in own],
            "cause": f"The elastomer of lot {number} hardens and takes a set",
            "prevention": f"Material specification {number}",
            "detection_controls": f"Pressure decay test {number}",
        }

    count = row_count // CAUSES
    with changing(access, FACILITATE) as change:
        elements = make(Element, count // FAILURES // FUNCTIONS + 1, lambda n: {"name": f"Assembly {n}"})
        functions = make(
            Function,
            count // FAILURES + 1,
            lambda n: {"name": f"Keeps the coolant inside circuit {n}", "element": elements[n // FUNCTIONS]},
        )
        failures = make(Failure, count, lambda n: {"name": f"Seal {n} leaks", "function": functions[n // FAILURES]})
        effects = make(Effect, count // 2 + 2, lambda n: {"name": f"Unit {n} shuts down" if n else "Loss of cooling"})
        give_stand_ins(change, effects)
        links = [(failure.pk, effect.pk) for number, failure in enumerate(failures) for effect in effects_of(number)]
        insert_rows(EffectLink, ["failure_id", "effect_id"], links)
        rows = make(FailureMode, row_count, row)
        for factors, cells in (
            (["severity"], [effect.stand_in_id for effect in effects]),
            (["occurrence", "detection"], [each.pk for each in rows]),
        ):
            ratings = (
                (access.round.pk, member.pk, cell, True, 1, *(str(generator.randint(1, 10)) for _factor in factors))
                for member in (access.member, *experts)
                for cell in cells
            )
            insert_rows(Rating, ["round_id", "member_id", "failure_mode_id", "done", "revision", *factors], ratings)
    rounds.reveal_round(access)
    client = Client()
    client.force_login(facilitator, "fmea_site.accounts.sessions.Backend")
    keys = {"shared": f"x{effects[0].pk}", "plain": f"x{effects[-3].pk}", "row": f"r{rows[0].pk}"}
    texts = {"shared": effects[0].name, "plain": effects[-3].name, "row": rows[0].cause}
    return {"project": access.project.pk, "session": client.cookies["sessionid"].value, "keys": keys, "texts": texts}


if __name__ == "__main__":
    json.dump(seed(int(sys.argv[1])), sys.stdout)
