import pytest

from assessments.models import Comment
from assessments.services import comments
from tests.depth import few_of
from tests.documents.studies import Target, own_project
from tests.permissions.routes import READABLE
from tests.permissions.world import World, client_of, readable_text


@pytest.fixture
def said(cast):
    cast.rate_all()
    cast.reveal()
    cast.comment = comments.add_comment(cast.expert.access, cast.leak.pk, "severity", "A rash word")
    cast.thread = f"failure-modes/{cast.leak.pk}/comments/"
    cast.route = f"{cast.thread}{cast.comment.pk}/"
    return cast


def lines(person):
    entries = person.get("history/", kind="comment", ordering="at")["results"]
    return [(each["by"], each["verb"], [change["new"] for change in each["changes"]]) for each in entries]


def test_an_edit_is_marked_and_the_history_keeps_only_the_present_wording(said):
    assert not said.viewer.get(said.thread)["results"][0]["edited"]
    for text in ("Second thought", "A calm word"):
        said.expert.call("patch", said.route, {"text": text}, expect=200)
    [shown] = said.viewer.get(said.thread)["results"]
    assert (shown["text"], shown["edited"], shown["own"]) == ("A calm word", True, False)
    assert lines(said.facilitator) == [
        ("Expert 1", "added", []),
        ("Expert 1", "changed", []),
        ("Expert 1", "changed", ["A calm word"]),
    ]


@pytest.mark.parametrize("method", ["patch", "delete"])
def test_what_was_taken_back_is_on_no_page_and_in_no_file(cast, method):
    world = World(cast)
    comment = comments.add_comment(cast.expert.access, world.mode, "severity", "A rash word")

    expected = {"cell", "history", "api:history", "api:export-json"}
    routes = [route for route in READABLE if route.name in expected or route in few_of(READABLE, 12)]

    def places():
        return {
            route.name
            for route in routes
            if "A rash word" in readable_text(client_of(cast.facilitator, route).get(world.url(route)))
        }

    assert places() >= expected
    cast.expert.call(method, f"failure-modes/{world.mode}/comments/{comment.pk}/", {"text": "Calm"})
    assert places() == set()


def test_withdrawing_leaves_the_same_words_of_others_and_tells_no_name(said):
    comments.add_comment(said.other_expert.access, said.leak.pk, "severity", "A rash word")
    said.configure(anonymous=True)
    mine, theirs = (each["author"] for each in said.viewer.get(said.thread)["results"])
    said.expert.call("delete", said.route, expect=204)
    assert lines(said.viewer) == [(mine, "added", []), (theirs, "added", ["A rash word"]), (mine, "removed", [])]
    page = said.viewer.page("history").text
    assert "withdrew a comment" in page
    assert "Expert 1" not in page


def test_only_its_author_can_and_only_while_its_round_is_open(said):
    for person in (said.other_expert, said.facilitator):
        assert "Only its author" in person.call("patch", said.route, {"text": "x"}, expect=403).text
        person.call("delete", said.route, expect=403)
        assert "Edit or withdraw" not in person.page("cell", said.leak.pk, "severity").text
    assert "text" in said.expert.call("patch", said.route, {"text": " "}, expect=400).json()
    said.close()
    assert "Round 1 is closed" in said.expert.call("delete", said.route, expect=409).text
    page = said.expert.post("comment", said.leak.pk, said.comment.pk, text="Typed", previous_text="A rash word").text
    assert "Round 1 is closed" in page
    assert "Typed" in page
    assert Comment.objects.get().text == "A rash word"


def test_an_old_page_shows_the_later_edit_before_it_replaces_it(said):
    said.expert.call("patch", said.route, {"text": "From the phone"}, expect=200)
    page = said.expert.post("comment", said.leak.pk, said.comment.pk, text="Typed", previous_text="A rash word").text
    assert "It now says: “From the phone”" in page
    assert 'name="previous_text" value="From the phone"' in page
    assert "Typed</textarea>" in page
    assert Comment.objects.get().text == "From the phone"


def test_the_mark_and_the_way_back_survive_the_project_file(said):
    comment = comments.add_comment(said.facilitator.access, said.crack.pk, "severity", "First")
    comments.edit_comment(said.facilitator.access, said.crack.pk, comment.pk, text="Reworded")
    target = Target(said.facilitator)
    target.upload(own_project(said.facilitator).download("export.json"), "study.json")
    thread = f"{target.url}failure-modes/{target.project.failure_modes.get(ref='FM2').pk}/comments/"
    [shown] = said.facilitator.api.get(thread).json()["results"]
    assert (shown["edited"], shown["own"]) == (True, True)
    assert said.facilitator.api.delete(f"{thread}{shown['id']}/").status_code == 204
    assert b"Reworded" not in target.download("export.json")
