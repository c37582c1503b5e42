"""An invented FMEA of a cooling-water pump station, caught in mid-discussion, with something on every page."""

import tomllib
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.utils import timezone

from assessments.beliefs import FACTORS
from assessments.services import (
    actions,
    bulk_ratings,
    comments,
    discussion,
    estimates,
    failure_modes,
    members,
    projects,
    ratings,
    rounds,
)
from assessments.services.access import BELONG, Access, project_access
from fmea_site.accounts.models import User
from scoring.services.planning import plans

NAME = "Cooling-water pump station (invented example)"
DESCRIPTION = (
    "An invented example: the plant, its costs and its discussion are made up, and the ratings and estimates are "
    "model-labelled. Do not use its numbers for a real installation."
)
DATA = Path(__file__).with_suffix(".toml")

Table = dict[str, Any]


def create(facilitator: User, experts: Sequence[User]) -> Access:
    data = tomllib.loads(DATA.read_text(encoding="utf-8"))
    access = projects.create_project(facilitator, name=NAME, description=DESCRIPTION)
    team = []
    for expert, importance in zip(experts, data["importance"], strict=True):
        members.add_member(access, username=expert.username)
        team.append(project_access(expert, access.project.pk, BELONG))
        ratings.save_importance(team[-1], _by_factor(importance))
    ids = {}
    for mode in data["failure_modes"]:
        fields = {name: value for name, value in mode.items() if name not in ("ratings", "saving")}
        ids[mode["ref"]] = failure_modes.add_failure_mode(access, saving=Decimal(mode["saving"]), **fields).pk

    _rate(team, data, round_number=1)
    rounds.reveal_round(access)
    rounds.close_round(access)
    rounds.start_round(access)
    _rate(team, data, round_number=2)
    rounds.reveal_round(access)
    _discuss(access, team, ids, data)
    _plan(access, team, ids, data)
    return access


def _by_factor(beliefs: str) -> dict[str, str]:
    return dict(zip(FACTORS, (belief.strip() for belief in beliefs.split("|")), strict=True))


def _rate(team: list[Access], data: Table, round_number: int) -> None:
    for number, expert in enumerate(team, 1):
        own = {}
        for mode in data["failure_modes"]:
            in_each_round = mode["ratings"][number - 1].split("=>")
            own[mode["ref"]] = {"ref": mode["ref"], **_by_factor(in_each_round[:round_number][-1])}
        for reason in data["reasons"]:
            if reason["expert"] == number:
                own[reason["ref"]][f"{reason['factor']}_reason"] = reason["text"]
        bulk_ratings.upload_ratings(expert, list(own.values()))


def _discuss(access: Access, team: list[Access], ids: dict[str, int], data: Table) -> None:
    for comment in data["comments"]:
        comments.add_comment(team[comment["expert"] - 1], ids[comment["ref"]], comment["factor"], comment["text"])
    for each in data["decisions"]:
        discussion.decide(access, ids[each["ref"]], each["factor"], belief=each["belief"], reason=each["reason"])
    for each in data["second_thoughts"]:
        values = {each["factor"]: each["belief"], f"{each['factor']}_reason": each["reason"]}
        ratings.save_rating(team[each["expert"] - 1], ids[each["ref"]], values)
    for proposal in data["proposals"]:
        failure_modes.propose_failure_mode(team[proposal.pop("expert") - 1], **proposal)


def _plan(access: Access, team: list[Access], ids: dict[str, int], data: Table) -> None:
    under_way = []
    for fields in data["actions"]:
        given = fields.pop("estimates")
        if "expert" in fields:
            fields["owner"] = team[fields.pop("expert") - 1].member.name
        if fields.pop("facilitator", False):
            fields["owner"] = access.member.name
        if "due_in_days" in fields:
            fields["due"] = timezone.localdate() + timedelta(days=fields.pop("due_in_days"))
        action = actions.add_action(access, failure_modes=[ids[ref] for ref in given], **fields)
        if action.status == action.Status.IN_PROGRESS:
            under_way.append(action.pk)
        for ref, intervals in given.items():
            for expert, interval in zip(team, intervals, strict=True):
                if interval:
                    low, high = (percent / 100 for percent in interval)
                    estimates.save_estimate(expert, action.pk, ids[ref], low=low, high=high)
    # Left for the server's sweep: the solver must not run in a process that is about to start others.
    for question in data["plans"]:
        plans.record_plan(access, pinned=under_way if question["model"] == "budget" else (), **question)
