"""A member who is given a part or a factor is asked for just that."""

import pytest

from assessments.services import assignments, projects
from tests.documents.studies import Target
from tests.structure import add, rate_effect, rate_row


@pytest.fixture
def pump(cast):
    """With a part below it, whose one row has two effects."""
    pump = cast.project.elements.get(name="Pump").pk
    seal = add(cast, "elements", name="Seal", parent=pump)
    effects = [add(cast, "effects", name=name) for name in ("Drips", "Floods")]
    failure = add(
        cast, "failures", function=add(cast, "functions", element=seal, name="Seals"), name="Tears", effects=effects
    )
    cast.tears, cast.effects = add(cast, "failure-modes", failure=failure, cause="Burr"), effects
    return pump


def assign(cast, expect=200, **share):
    return cast.facilitator.call("put", f"members/{cast.expert.member_id}/assignment/", share, expect=expect).json()


def progress(cast):
    return [(each["done"], each["total"]) for each in cast.facilitator.get("progress/")["results"]]


def asked(cast):
    return [(each.id, tuple(each.factors)) for each, *_rest in cast.expert.page("grid").context["rows"]]


def test_a_part_includes_what_lies_below_it_and_progress_counts_only_that(cast, pump):
    cast.rate_all()
    assert assign(cast, elements=[pump]) == {"factors": [], "elements": [pump]}
    assert progress(cast) == [(2, 5), (3, 6)]
    assert cast.clog.pk not in dict(asked(cast))
    assert cast.facilitator.settled("ranking/")["results"][2]["score"] == 30  # the rating outside it still counts
    assign(cast)
    assert progress(cast) == [(3, 6), (3, 6)]


def test_one_factor_is_done_with_one_answer(cast, pump):
    assign(cast, factors=["severity"])
    assert {factors for _cell, factors in asked(cast)} == {("severity",)}
    rate_row(cast.expert, cast.leak.pk, severity=7)
    rate_row(cast.expert, cast.crack.pk, occurrence=7)
    rate_effect(cast.expert, cast.effects[0], "?")
    assert progress(cast)[0] == (2, 5)
    assign(cast, factors=["occurrence"], elements=[pump])
    assert progress(cast)[0] == (1, 3)
    assert cast.expert.page("rate")["Location"] == cast.url("rate-mode", cast.leak.pk)
    assert cast.expert.api.get("/api/v1/my-work/").json()["ratings"][0]["count"] == 2


def test_one_factor_is_asked_again_after_its_text_has_changed_and_in_the_next_round(cast):
    assign(cast, factors=["detection"])
    rate_row(cast.expert, cast.leak.pk, detection=3)
    cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {"prevention": "Better"}, expect=200)
    assert progress(cast)[0] == (1, 3)
    cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {"detection_controls": "Gauge"}, expect=200)
    assert progress(cast)[0] == (0, 3)
    rate_row(cast.expert, cast.leak.pk, detection=3)
    assert progress(cast)[0] == (1, 3)
    cast.next_round()
    assert progress(cast)[0] == (0, 3)
    rate_row(cast.expert, cast.leak.pk, detection=3)
    assert progress(cast)[0] == (1, 3)


def test_what_the_project_lacks_is_refused_and_changes_nothing(cast, pump):
    assign(cast, elements=[pump])
    assert "no element 99999" in assign(cast, 400, elements=[pump, 99999])["elements"][0]
    cast.configure(factors=2)
    assert "occurrence only" in assign(cast, 400, factors=["detection"])["factors"][0]
    assert cast.expert.get(f"members/{cast.expert.member_id}/assignment/")["elements"] == [pump]


def test_the_page_saves_and_names_what_is_missing(cast, pump):
    member = cast.expert.member_id
    assert "Tick at least one factor" in cast.facilitator.post("assignment", member, parts=[pump]).text
    assert cast.facilitator.post("assignment", member, factors=["detection"], parts=[pump]).status_code == 302
    assert "Detection · Pump" in cast.facilitator.page("team").text
    assert "Detection · Pump" not in cast.other_expert.page("team").text
    assert cast.facilitator.get("history/")["results"][0]["changes"][0]["new"] == "Detection · Pump"


def test_it_travels_in_the_project_file_but_never_beside_an_alias(cast, pump):
    assign(cast, factors=["detection"], elements=[pump])
    file = cast.facilitator.call("get", "export.json").getvalue()
    cast.reveal()
    cast.configure(anonymous=True)
    assert b'"assignments":{"fields":["member","factor","element"],"rows":[]}' in (
        cast.expert.call("get", "export.json").getvalue()
    )
    copy = Target(cast.facilitator)
    copy.upload(file, "project.json")
    [share] = assignments.shares_in(copy.project).values()
    assert assignments.in_words(copy.project, share) == "Detection · Pump"


def test_a_copy_of_the_project_keeps_who_rates_what(cast, pump):
    assign(cast, factors=["detection"], elements=[pump])
    copy = projects.copy_project(cast.facilitator.access, name="Copy").project
    seat, own_pump = copy.members.get(user=cast.expert.user), copy.elements.get(name="Pump")
    assert assignments.shares_in(copy) == {seat.pk: (("detection",), {own_pump.pk})}
    alone = projects.copy_project(cast.facilitator.access, name="Alone", with_members=False).project
    assert assignments.shares_in(alone) == {}


def test_a_members_own_pages_count_single_ratings(cast, pump):
    def counted():
        deck = cast.expert.page("rate-mode", cast.leak.pk).context["deck"]
        assert cast.expert.page("grid").context["sheet"].done_count == deck["questions"] - sum(deck["left"])
        return deck["questions"] - sum(deck["left"]), deck["questions"]

    rate_effect(cast.expert, cast.effects[0], 7)
    rate_row(cast.expert, cast.tears, occurrence=3)
    cast.expert.rate(cast.leak, 5, "?", 5)
    assert counted() == (5, 13)
    cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {"prevention": "A new seal"}, expect=200)
    assert counted() == (4, 13)
    assign(cast, factors=["occurrence"])
    assert counted() == (1, 4)
    assert ">25%<" in cast.facilitator.page("room").text
    cast.next_round()
    assert counted() == (0, 4)
