"""The result pages where severity is on effects."""

import re

import pytest
from django.utils.html import strip_tags

from tests import planning
from tests.scoring.test_effect_results import link, rated_brake
from tests.structure import add, effects_of, rate_effect


@pytest.fixture
def it(cast):
    return rated_brake(cast)


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


def cell_url(cast, row, effect):
    return f"{cast.url('cell', row, 'severity')}?effect={effect}"


def test_the_heatmap_has_a_line_for_each_effect_and_no_severity_on_its_rows(cast, it):
    def lines(**query):
        return re.findall(r'<tr id="([\w-]+)"', cast.expert.page("heatmap", **query).text)

    noise, no_braking, rust = f"effect-{it.noise}", f"effect-{it.no_braking}", f"row-{it.rust}"
    assert lines()[:2] == [noise, no_braking]
    assert lines(ordering="rank")[:4] == [no_braking, f"row-{it.fatigue}", noise, rust]
    assert lines(search="rust", ordering="worksheet") == [noise, no_braking, rust]
    assert lines(search="no such text") == []
    page = cast.expert.page("heatmap", search="caliper")
    assert page.text.count("/severity/") == 2
    assert "Loss of braking 3 causes of 2 failure modes" in words(page)


def test_a_rows_severity_opens_its_worst_effect_and_no_effect_of_another_row(cast, it):
    assert cast.expert.page("cell", it.dirt, "severity").url == cell_url(cast, it.dirt, it.no_braking)
    assert cast.expert.page("cell", it.fatigue, "severity", effect=it.noise).status_code == 404
    assert cast.expert.page("cell", cast.leak.pk, "severity", effect=it.noise).status_code == 404
    own = effects_of(cast, cast.leak.pk)[0]
    assert cast.expert.page("cell", cast.leak.pk, "severity", effect=own).status_code == 200


def test_an_effects_page_shows_and_changes_that_effect(cast, it):
    url = cell_url(cast, it.dirt, it.noise)
    assert cast.expert.browser.post(url, {"text": "It squeals"}).url == f"{url}#comments"
    assert cast.facilitator.browser.post(url, {"belief": "3", "reason": "Only a nuisance"}).url == url
    assert cast.facilitator.get(f"effects/{it.noise}/decision/")["belief"] == "3"
    cast.facilitator.call("patch", f"effects/{it.noise}/", {"name": "Squeal <b>"}, expect=200)
    rate_effect(cast.expert, it.noise, 2, reason="Noise is 2")
    cast.queue.run()
    page = cast.expert.browser.get(url)
    assert "<h1>Squeal &lt;b&gt;</h1>" in page.text
    shown = words(page)
    for text in ("It squeals", "Only a nuisance", "Noise is 10", "8 points apart", "2 causes of 1 failure mode"):
        assert text in shown
    assert shown.count("text changed since") == 1
    assert "Braking is" not in shown
    assert "Fatigue" not in shown
    edit = cast.url("comment", it.rust, page.context["comments"][0]["id"])
    assert edit in page.text
    assert cast.expert.browser.get(edit).context["back"] == f"{cell_url(cast, it.rust, it.noise)}#comments"
    assert "It squeals" not in words(cast.expert.browser.get(cell_url(cast, it.dirt, it.no_braking)))
    assert cell_url(cast, it.rust, it.noise) in cast.expert.page("discuss").text.split('id="settled"')[1]


def test_what_was_said_on_a_flat_row_stays_with_its_effect(cast, it):
    cast.expert.rate(cast.leak, 3, 2, 2)
    cast.other_expert.rate(cast.leak, 5, 2, 2)
    cast.expert.post("cell", cast.leak.pk, "severity", text="Only drips")
    cast.expert.post("cell", cast.leak.pk, "occurrence", text="Seldom")
    (own,) = effects_of(cast, cast.leak.pk)
    link(cast, cast.leak.failure_id, it.no_braking, own)
    link(cast, it.cracks, own)
    cast.queue.run()
    for page in (cast.viewer.browser.get(cell_url(cast, it.fatigue, own)), cast.viewer.page("discuss")):
        assert "made on FM1 Seal leaks Only drips" in words(page)
        assert "Seldom" not in words(page)
    # This form was opened while the row was flat, and another effect is now the worst.
    cast.facilitator.post("cell", cast.leak.pk, "severity", belief="4", reason="Halfway")
    assert cast.facilitator.get(f"effects/{own}/decision/")["belief"] == "4"


def test_why_and_the_ranking_name_the_governing_effect_and_the_unrated(cast, it):
    link(cast, it.binds, it.noise, it.no_braking, add(cast, "effects", name="Fire"))
    cast.queue.run()
    why = words(cast.viewer.page("why", it.rust))
    assert "Noise High severity 6 Loss of braking Gives the severity 7.5 Fire Not rated" in why
    assert "passed over, so the severity may be higher: Fire" in why
    assert "Braking is 8" in why
    ranking = words(cast.viewer.page("ranking"))
    assert "3 of 6 6 causes of 5 failure modes" in ranking
    assert "2 rows have an effect that is not rated" in ranking
    assert ranking.count("Worst effect: Loss of braking High severity") >= ranking.count("An effect is not rated") == 2


def test_the_projector_shows_the_governing_effect_and_a_disputed_one_but_neither_while_blind(cast, it):
    cast.facilitator.post("focus", mode=it.rust)
    wall = words(cast.facilitator.page("projector"))
    assert "Loss of braking Gives the severity The team is 1 point apart" in wall
    assert "Noise The team is 8 points apart" in wall
    cast.next_round()
    cast.facilitator.post("focus", mode=it.rust)
    wall = words(cast.facilitator.page("projector"))
    assert "Gives the severity" not in wall
    assert "Noise Loss of braking" in wall


def test_a_blind_expert_is_sent_to_the_effect_that_was_worst_in_the_closed_round(cast, it):
    cast.next_round()
    cast.other_expert.call("put", f"effects/{it.no_braking}/rating/", {"severity": "1"}, expect=200)
    cast.queue.run()
    assert cast.expert.page("cell", it.rust, "severity", round=1).url.endswith(f"?round=1&effect={it.no_braking}")
    assert "effect=" not in cast.expert.page("cell", it.rust, "severity").headers.get("Location", "")


def test_pages_tell_siblings_apart_by_their_causes(cast, it):
    cast.facilitator.call("patch", f"failure-modes/{it.dirt}/", {"cause": "<i>Dirt"}, expect=200)
    action = planning.add_action(cast, "Fit a boot", owner="Facilitator 1", failure_modes=[it.dirt])
    cast.next_round()
    cast.reveal()
    cast.facilitator.post("focus", mode=it.dirt)
    cast.queue.run()
    pages = ["ranking", "compare", "movement", "heatmap", "room", "actions", "my-actions", "new-action", "chances"]
    for page in (
        *map(cast.facilitator.page, pages),
        cast.facilitator.page("action", action.pk),
        cast.expert.page("estimate"),
        cast.expert.page("agreement"),
    ):
        assert "Piston binds · &lt;i&gt;Dirt" in words(page), page.request["PATH_INFO"]
        assert "<i>" not in page.text


@pytest.mark.parametrize(("step", "effects"), [("accept", 2), ("decline", 1)])
def test_the_room_answers_a_proposed_effect(cast, it, step, effects):
    proposal = cast.expert.call("post", "effect-proposals/", {"failure": it.cracks, "name": "Fire"}, expect=201).json()
    assert "Fire of “Housing cracks” · from Expert 1" in words(cast.facilitator.page("room"))
    cast.facilitator.post("answer-effect", proposal["id"], step=step)
    assert len(effects_of(cast, it.fatigue)) == effects
    assert "Proposed effects" not in words(cast.facilitator.page("room"))
