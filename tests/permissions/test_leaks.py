"""What must not reach a member: the others' opinions while blind, names when anonymous, and markup as markup."""

import re
from functools import cache
from html import escape

import pytest
from django.urls import resolve
from django.utils import timezone

from assessments.models import Project
from assessments.services import members
from assessments.services.setup import StampedCache
from fmea_site.api_docs import openapi_schema
from tests import depth
from tests.documents.studies import own_project
from tests.permissions.routes import MATRIX, READABLE, RESULTS
from tests.permissions.world import World, client_of, readable_text


@cache
def api_parameters():
    """By route name: each query parameter of its GET, with the values that the schema lists for it."""
    found = {}
    for path, methods in openapi_schema()["paths"].items():
        parameters = methods.get("get", {}).get("parameters", [])
        name = resolve(re.sub(r"\{\w+\}", "1", path.replace("{factor}", "severity"))).url_name
        found[name] = {each["name"]: each["schema"].get("enum") for each in parameters if each["in"] == "query"}
    return found


def queries(world, route):
    """No query, and then every search, filter and order, aimed at the other expert's things."""
    if depth.quick:
        return [{}]
    ids = world.ids()
    aimed = {
        "member": [ids["member_id"]],
        "failure_mode": [ids["mode_id"]],
        "action": [ids["action_id"]],
        "round": [1, 2],
        "since": [2],
        "search": ["Because", "Proposal", "Expert 2"],
        "owner": ["Expert 2"],
    }
    parameters = api_parameters().get(route.name.removeprefix("api:"), {"round": None})
    if not route.is_api:
        parameters = parameters | {"member": None, "round": None}
    # A result is refused or shown whole, so one value of each parameter stands for the rest.
    each = slice(1) if MATRIX[route.name]["get"] is RESULTS else slice(None)
    return [{}] + [
        {name: value} for name, listed in parameters.items() for value in (listed or aimed.get(name, []))[each]
    ]


def everything_seen_by(people, targets):
    return {
        f"{person.name} {url} {query}": readable_text(client_of(person, route).get(url, query))
        for person in people
        for route, url, query in targets
    }


def differences(before, after):
    """Each answer that differs, with the place where it begins to."""
    starts = {
        key: next((place for place, (a, b) in enumerate(zip(text, after[key], strict=False)) if a != b), len(text))
        for key, text in before.items()
        if text != after[key]
    }
    return [f"{key}: …{after[key][max(start - 80, 0) : start + 80]}" for key, start in starts.items()]


def targets_of(world):
    return [(route, world.url(route), query) for route in READABLE for query in queries(world, route)]


def change_what_the_others_said(world):
    cast = world.cast
    world.opine(cast.other_expert, "5:60% 6:40%")
    cast.other_expert.rate(cast.crack, 10, 10, "?", detection_reason="Because I cannot tell")
    cast.other_expert.call(
        "put", f"actions/{world.action}/estimates/{cast.leak.pk}/", {"low": 1, "high": 1}, expect=200
    )
    world.conclude("9")
    world.settle()


@pytest.mark.parametrize("phase", ["blind", "blind again"])
def test_no_answer_in_a_blind_round_depends_on_what_the_others_said(cast, phase, monkeypatch):
    world = World(cast, phase)
    targets, now = depth.share_of(targets_of(world), phase == "blind", 4), timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)  # exports say when they were made
    before = everything_seen_by([cast.expert, cast.viewer], targets)
    change_what_the_others_said(world)
    after = everything_seen_by([cast.expert, cast.viewer], targets)
    assert not (moved := differences(before, after)), "\n".join(moved)
    if phase == "blind":
        assert [
            key for key, text in after.items() if any(word in text for word in ("Because of 2-4", "Agreed on"))
        ] == []


@pytest.mark.parametrize("phase", ["blind", "blind again"])
def test_no_answer_in_a_blind_round_depends_on_the_baseline(cast, phase, monkeypatch):
    world, project = World(cast, phase), own_project(cast.facilitator)
    header = "Failure mode,S,O,D,Supplier,AP,Revised severity,Revised RPN\n"
    project.upload(header + "Hose bursts,9,8,7,Invented Ltd,H,6,61\nValve sticks,5,5,5,,M,5,99", baseline="true")
    world.settle()
    telling = ("failure-modes", "history", "worksheet-sync", "export-json", "rating-sheet", "baseline")
    targets = [each for each in targets_of(world) if not (depth.quick or each[2]) or each[0].name.endswith(telling)]
    targets += [(route, url, {"round": 1}) for route, url, query in targets if "export" in route.name and not query]
    people = [cast.expert] if depth.quick else [cast.expert, cast.viewer]
    now, stamp = timezone.now(), cast.project.stamp
    monkeypatch.setattr(timezone, "now", lambda: now)
    before = everything_seen_by(people, targets)
    assert any("Invented Ltd" in text and "Supplier" in text for text in before.values())
    assert [key for key, text in before.items() if "Revised" in text] == []

    project.upload(header + "Hose bursts,2,3,4,Invented Ltd,L,1,12\nValve sticks,5,5,5,,M,5,99", baseline="true")
    Project.objects.filter(pk=cast.project_id).update(stamp=stamp)  # random, and renewed by any import
    monkeypatch.setattr(StampedCache, "get", lambda cache, key, stamp, load, *rest: load())
    world.settle()
    assert not (moved := differences(before, everything_seen_by(people, targets))), "\n".join(moved)
    cast.facilitator.call("delete", "baseline/", expect=204)
    assert not (moved := differences(before, everything_seen_by(people, targets))), "\n".join(moved)


def test_the_same_comparison_notices_the_change_for_a_facilitator(cast):
    world = World(cast, "blind")
    targets = depth.few_of([target for target in targets_of(world) if not target[2]])
    before = everything_seen_by([cast.facilitator], targets)
    change_what_the_others_said(world)
    after = everything_seen_by([cast.facilitator], targets)
    assert len(differences(before, after)) > len(before) / 2


def test_a_facilitator_who_rates_sees_no_opinion_on_any_page_until_they_ask(cast):
    world = World(cast, "blind")
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    world.settle()
    pages = [target for target in targets_of(world) if not target[0].is_api and set(target[2]) <= {"member", "kind"}]

    def telling():
        seen = everything_seen_by([cast.facilitator], pages)
        return {
            key for key, text in seen.items() if any(word in text for word in ("Because of", "2 to 4", "Highest risks"))
        }

    assert telling() == set()
    assert "Show results" in cast.facilitator.page("ranking").text
    cast.facilitator.post("show-results")
    assert len(telling()) > 5


def test_the_projector_shows_only_what_an_expert_may_see(cast):
    world = World(cast, "blind")
    cast.configure(anonymous=True)
    blind = cast.facilitator.page("projector").text
    assert not any(word in blind for word in ("Because of", "Expert 2", "Rank "))
    cast.reveal()
    world.settle()
    revealed = cast.facilitator.page("projector").text
    assert ("Because of" in revealed, "Expert A" in revealed, "Expert 2" in revealed) == (True, True, False)


@pytest.mark.parametrize("phase", ["revealed", "blind again"])
def test_an_anonymous_project_shows_an_expert_no_other_name(cast, phase):
    world = World(cast, phase)
    cast.facilitator.call(
        "patch", f"failure-modes/{cast.clog.pk}/rating/?member={cast.expert.member_id}", {"severity": 1}
    )
    cast.configure(anonymous=True)
    world.settle()
    targets = [each for each in targets_of(world) if "Expert 2" not in each[2].values()]
    # A release stays as it was made, with its approvers' names. tests/documents/record/ has the anonymous ones.
    targets = [each for each in targets if "release" not in each[0].name]
    seen = everything_seen_by([cast.expert], depth.share_of(targets, phase == "revealed", 2))
    names = [cast.other_expert.name, cast.facilitator.name, cast.viewer.name]
    assert [(key, name) for key, text in seen.items() for name in names if name in text] == []
    assert sum("Expert A" in text for text in seen.values()) > (0 if depth.quick else 5)


def test_an_alias_cannot_be_traced_by_id_search_or_role(cast):
    World(cast)
    cast.configure(anonymous=True)
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    other = cast.other_expert.member_id
    assert cast.expert.get("history/", member=other)["count"] == 0
    assert cast.expert.get("actions/", search="Expert 2")["count"] == 0
    cast.expert.call("get", f"ratings/?member={other}", expect=403)
    cast.expert.call("get", f"members/{other}/", expect=404)
    assert {each["member"] for each in cast.expert.get("ratings/")["results"]} == {None, cast.expert.member_id}
    team = cast.expert.get("members/")["results"]
    assert [(each["name"], each["role"]) for each in team[:3]] == [(f"Expert {letter}", "expert") for letter in "ABC"]
    assert cast.expert.get("decisions/")["results"][0]["decided_by"] == "Facilitator"


def test_markup_in_any_text_stays_text(cast):
    markup = """<i>"'></textarea></title><img src=x>"""
    world = World(cast, text=lambda text: f"{markup}{text}")
    lead = cast.facilitator
    members.update_member(lead.access, cast.expert.member_id, name=markup)
    lead.call("patch", f"actions/{world.action}/", {"owner": markup}, expect=200)
    cast.configure(levels={"severity": [markup] * 10})
    cast.next_round()
    cast.reveal()
    world.conclude("3")
    world.settle()
    pages = [(route, world.url(route), {}) for route in READABLE if not route.is_api]
    searched = ("worksheet", "ranking", "heatmap", "grid", "actions")
    pages += [(route, url, {"search": markup, "item": markup}) for route, url, _ in pages if route.name in searched]
    seen = everything_seen_by([lead], depth.share_of(pages, 0, 2))
    seen |= everything_seen_by([cast.expert], depth.share_of(pages, 1, 4))
    assert [key for key, text in seen.items() if "<i>" in text or "<img src=x" in text] == []
    assert sum(escape(markup) in text for text in seen.values()) > len(seen) / 2
