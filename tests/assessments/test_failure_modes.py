from assessments import limits
from tests.sheet import edit, held, setting


def refs(person, **query):
    return [mode["ref"] for mode in person.get("failure-modes/", **query)["results"]]


def test_ids_are_numbered_on_and_never_shared(cast):
    cast.facilitator.call("delete", f"failure-modes/{cast.clog.pk}/", expect=204)
    assert cast.facilitator.call("post", "failure-modes/", {"name": "Rust"}, expect=201).json()["ref"] == "FM4"
    assert "ref" in cast.facilitator.call("post", "failure-modes/", {"name": "Rust", "ref": "FM3"}, expect=400).json()


def test_extra_columns_keep_their_order(cast):
    extra = {"Zone of the plant": "B", "Class": "CC"}
    mode = cast.facilitator.call("post", "failure-modes/", {"name": "Rust", "extra": extra}, expect=201).json()
    assert list(cast.viewer.get(f"failure-modes/{mode['id']}/")["extra"].items()) == list(extra.items())
    assert held(cast.viewer)["root"]["headers"] == list(extra)


def test_reordering_works_both_ways_and_past_an_archived_row(cast):
    last = cast.add_mode("Rust")
    cast.facilitator.call("delete", f"failure-modes/{cast.crack.pk}/")
    cast.facilitator.call("post", f"failure-modes/{last.pk}/move/", {"place": 1}, expect=200)
    assert refs(cast.viewer) == ["FM4", "FM1", "FM3"]
    cast.facilitator.post("step-mode", cast.leak.pk, place=99)
    cast.facilitator.call("post", f"failure-modes/{cast.crack.pk}/restore/", expect=200)
    assert refs(cast.viewer) == ["FM4", "FM2", "FM3", "FM1"]


def test_an_archived_failure_mode_leaves_the_ranking_and_returns_with_its_ratings(cast):
    cast.rate_all()
    cast.facilitator.call("delete", f"failure-modes/{cast.leak.pk}/")
    assert [row["ref"] for row in cast.facilitator.settled("ranking/")["results"]] == ["FM2", "FM3"]
    cast.facilitator.call("post", f"failure-modes/{cast.leak.pk}/restore/")
    assert cast.facilitator.settled("ranking/")["results"][0]["score"] == 150


def test_the_list_is_searched_filtered_and_ordered(cast):
    assert refs(cast.viewer, search="pump CRACKS") == ["FM2"]
    assert refs(cast.viewer, item="Pump", ordering="-name") == ["FM2", "FM1"]


def test_the_limit_is_named(cast, monkeypatch):
    monkeypatch.setattr(limits, "FAILURE_MODES", 3)
    assert "at most 3 failure modes" in cast.facilitator.call("post", "failure-modes/", {"name": "X"}, expect=400).text


def test_an_edit_from_an_old_version_is_refused(cast):
    route, second = f"failure-modes/{cast.leak.pk}/", cast.join("Facilitator 2", "facilitator")
    cast.facilitator.call("patch", route, {"cause": "Wear", "version": 1}, expect=200)
    assert "Facilitator 1" in second.call("patch", route, {"cause": "Heat", "version": 1}, expect=409).text
    second.call("patch", route, {"cause": "Heat"}, expect=409)
    assert second.get(route)["cause"] == "Wear"
    second.call("patch", route, {"cause": "Heat", "version": 2}, expect=200)


def test_a_browsers_line_ends_are_no_edit(cast):
    mode = cast.add_mode("Rust", cause="Salt\nRain")
    edit(cast.facilitator, setting(f"r{mode.pk}", "cause", "Salt\r\nRain", was="Salt\r\nRain"))
    assert cast.facilitator.get(f"failure-modes/{mode.pk}/")["version"] == 1


def test_a_proposal_is_private_until_it_is_accepted(cast):
    proposal = cast.expert.call("post", "proposals/", {"name": "Cavitation"}, expect=201).json()
    route = f"failure-modes/{proposal['id']}/"
    assert "Cavitation" in cast.facilitator.page("room").text
    cast.other_expert.call("get", route, expect=404)
    cast.expert.call("patch", f"{route}rating/", {"severity": "5"}, expect=409)
    assert cast.facilitator.call("post", f"{route}decline/").json()["status"] == "declined"
    cast.reveal()
    assert "Cavitation" not in cast.other_expert.page("history").text
    assert cast.facilitator.call("post", f"{route}accept/").json()["ref"] == "FM4"
    assert refs(cast.other_expert) == ["FM1", "FM2", "FM3", "FM4"]
