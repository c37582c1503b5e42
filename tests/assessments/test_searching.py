"""One way of searching and sorting, whatever the database and whether on a page or over REST."""

import pytest

from assessments.services import failure_modes, projects


def listed(person, field="ref", route="failure-modes/", **query):
    return [row[field] for row in person.get(route, **query)["results"]]


@pytest.mark.parametrize("search", ["überdruck", "U\u0308BERDRUCK", "GRÖSSE o'ring", "ＤＮ50", "prüfung", "5%_"])
def test_pages_and_rest_find_the_same(cast, search):
    mode = cast.add_mode("Über\u00addruck", cause="O’Ring, Größe DN50 5%_", detection_controls="Pru\u0308fung")
    cast.add_mode("Unterdruck 5 bar")
    lead = cast.facilitator
    assert listed(lead, search=search) == [mode.ref]
    assert [row["ref"] for row in lead.settled("ranking/", search=search)["results"]] == [mode.ref]
    failure_modes.take_step(lead.access, mode.pk, "archive")
    assert [entry.label for entry in lead.page("archived-rows", search=search).context["page"]] == [mode.ref]
    assert [listed(lead, search=search), listed(lead, search=search, status="all")] == [[], [mode.ref]]


def test_a_search_finds_no_proposal_of_another(cast):
    assert listed(cast.expert, search="über", status="all") == []
    cast.expert.call("post", "proposals/", {"name": "Überdruck"}, expect=201)
    found = [listed(each, "name", search="über", status="all") for each in (cast.expert, cast.other_expert)]
    assert found == [["Überdruck"], []]


IN_ORDER = ["1.2", "1.10", "2", "010", "9" * 21, "1" + "0" * 21, "Äa", "ab", "B"]


@pytest.mark.parametrize("field", ["ref", "item", "name"])
def test_texts_sort_naturally(cast, field):
    for text in sorted(IN_ORDER):
        cast.add_mode(text, ref=text, item=text, cause="wanted")
    assert listed(cast.expert, ordering=field, search="wanted") == IN_ORDER
    assert listed(cast.expert, ordering=f"-{field}", search="wanted", status="all") == IN_ORDER[::-1]
    assert listed(cast.expert, ordering=field, page_size=2, page=2) == IN_ORDER[2:4]


def test_savings_sort_as_numbers(cast):
    cast.add_mode("Large pit", saving=10)
    cast.add_mode("Small pit", saving=9)
    assert listed(cast.expert, "name", ordering="saving", search="pit") == ["Small pit", "Large pit"]
    assert listed(cast.expert, "name", ordering="-saving", search="pit") == ["Large pit", "Small pit"]


def test_projects_and_actions_are_searched_and_sorted_alike(cast):
    lead = cast.facilitator
    for name in ("Überdruck 10", "überdruck 9", "Zulauf"):
        projects.create_project(lead.user, name=name)
        lead.call("post", "actions/", {"name": name}, expect=201)
    for route in ("/api/v1/projects/", cast.url("api:actions")):
        found = lead.api.get(route, {"search": "U\u0308BER", "ordering": "name"}).json()["results"]
        assert [row["name"] for row in found] == ["überdruck 9", "Überdruck 10"]
