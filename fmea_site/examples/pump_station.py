"""An invented FMEA of a cooling-water pump station, caught in mid-discussion, with something on every page."""

import tomllib
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.utils import timezone

from assessments.beliefs import FACTORS
from assessments.models import Effect, Element, Failure, Function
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
from assessments.services.structure.effect_ratings import save_effect_rating
from assessments.services.structure.parts import add_part
from documents.services.releases.approving import approve
from documents.services.releases.making import make_release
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
    header = data["header"].items()
    access = projects.create_project(facilitator, name=NAME, description=DESCRIPTION, doubt="own", header=header)
    team = []
    for expert, importance in zip(experts, data["importance"], strict=True):
        members.add_member(access, username=expert.username)
        team.append(project_access(expert, access.project.pk, BELONG))
        ratings.save_importance(team[-1], _by_factor(importance))
    ids = _build(access, data)

    _rate(team, ids, data, round_number=1)
    rounds.reveal_round(access)
    rounds.close_round(access)
    release = make_release(access, label="A", summary="The first ratings.", approvers=[team[0].member.pk])
    approve(team[0], release.pk)
    rounds.start_round(access)
    _rate(team, ids, data, round_number=2)
    rounds.reveal_round(access)
    _discuss(access, team, ids, data)
    _plan(access, team, ids, data)
    return access


def _build(access: Access, data: Table) -> dict[str, int]:
    """Returns the ids of the effects, by key, and of the rows, by ref."""
    elements: dict[str, int] = {}
    for each in data["elements"]:
        fields = each | {"parent": elements.get(each.get("parent"))}
        elements[each["name"]] = add_part(access, Element, **fields).pk
    ids = {
        key: add_part(access, Effect, name=each["name"], where=each["where"]).pk
        for key, each in data["effects"].items()
    }
    for each in data["failures"]:
        element, requirement = elements[each["element"]], each.get("requirement", "")
        function = add_part(access, Function, element=element, name=each["function"], requirement=requirement)
        effects = [ids[key] for key in each["effects"]]
        failure = add_part(access, Failure, function=function.pk, name=each["name"], effects=effects)
        for cause in each["causes"]:
            fields = {name: value for name, value in cause.items() if name != "ratings"}
            fields |= {"failure": failure.pk, "saving": Decimal(cause["saving"])}
            ids[cause["ref"]] = failure_modes.add_failure_mode(access, **fields).pk
    return ids


def _by_factor(beliefs: str, factors: Sequence[str] = FACTORS) -> dict[str, str]:
    return dict(zip(factors, (belief.strip() for belief in beliefs.split("|")), strict=True))


def _rate(team: list[Access], ids: dict[str, int], data: Table, round_number: int) -> None:
    causes = {cause["ref"]: cause for failure in data["failures"] for cause in failure["causes"]}
    for number, expert in enumerate(team, 1):
        own = {
            key: _by_factor(rated["ratings"][number - 1].split("=>")[:round_number][-1], factors)
            for things, factors in ((data["effects"], FACTORS[:1]), (causes, FACTORS[1:]))
            for key, rated in things.items()
        }
        for reason in data["reasons"]:
            if reason["expert"] == number:
                own[reason.get("effect") or reason["ref"]][f"{reason['factor']}_reason"] = reason["text"]
        for key in data["effects"]:
            save_effect_rating(expert, ids[key], own[key])
        bulk_ratings.upload_ratings(expert, [{"ref": ref, **own[ref]} for ref in causes])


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
