import csv
from pathlib import Path

import pytest

from assessments.models.project import METHOD_KEYS
from fmea_site.examples import rotor_blades
from scoring import engine

EXPECTED = list(csv.DictReader((Path(__file__).parents[1] / "data/rotor_blades_expected.csv").read_text().splitlines()))


def refs(cast, **query):
    return [row["ref"] for row in cast.facilitator.settled("ranking/", **query)["results"]]


def test_every_method_scores_the_rotor_blades_as_the_equations_do(cast):
    experts = [cast.expert.user, cast.other_expert.user, cast.outsider.user]
    cast.project_id = rotor_blades.create(cast.facilitator.user, experts).project.pk
    for method in engine.METHODS:
        scores = {row["ref"]: row["score"] for row in cast.expert.settled("ranking/", method=method)["results"]}
        expected = {row["id"]: float(row["by_equations"]) for row in EXPECTED if row["method"] == method}
        assert scores == pytest.approx(expected, abs=1e-6)


def test_seven_against_eight_is_flagged_and_keeps_its_row(cast):
    cast.expert.rate(cast.leak, 7, 2, 5)
    cast.other_expert.rate(cast.leak, 8, 2, 5)
    leak, *unrated = cast.facilitator.settled("ranking/", method="mvrpn")["results"]
    assert (leak["rank"], leak["score"], leak["flags"]) == (1, 75, ["total_conflict"])
    assert [(row["rank"], row["score"], row["flags"]) for row in unrated] == [(None, None, ["unrated"])] * 2


def test_a_row_has_the_fields_of_the_contract(cast):
    cast.rate_all()
    row = cast.facilitator.settled("ranking/")["results"][1]
    assert row == {
        "failure_mode": cast.crack.pk,
        "ref": "FM2",
        "item": "Pump",
        "name": "Shaft cracks",
        "rank": 2,
        "score": 72,
        "severity": 9,
        "occurrence": 2,
        "detection": 4,
        "action_priority": "L",
        "acceptability": None,
        "baseline": None,
        "on_baseline": [],
        "record": {"severity": 9, "occurrence": 2, "detection": 4, "rpn": 72},
        "flags": ["high_severity"],
        "chance_high_priority": 0,
        "rpn_low": 54,
        "rpn_high": 90,
        "cause": "",
        "governing_effect": None,
        "unrated_effects": [],
    }


def test_the_ranking_is_stale_until_it_reflects_the_last_write(cast):
    cast.rate_all()
    fresh = cast.facilitator.settled("ranking/")
    cast.expert.rate(cast.leak, 8, 6, 5)
    behind = cast.facilitator.get("ranking/")
    assert (behind["stale"], behind["revision"], behind["results"]) == (True, fresh["revision"], fresh["results"])
    caught_up = cast.facilitator.settled("ranking/")
    assert (caught_up["revision"], caught_up["results"][0]["score"]) == (cast.project.revision, 240)


def test_the_etag_holds_until_the_answer_changes(cast):
    def ask(etag, query=""):
        response = cast.facilitator.call("get", f"ranking/{query}", headers={"If-None-Match": etag})
        return response.status_code, response["ETag"]

    cast.rate_all()
    cast.queue.run()
    _, first = ask("")
    cast.facilitator.settled("stability/")
    assert ask(first) == ask(f"W/{first}") == (304, first)
    assert ask(first, "?method=mvrpn")[0] == 200
    cast.expert.rate(cast.leak, 1, 1, 1)
    status, stale = ask(first)
    cast.queue.run()
    assert (status, ask(stale)[0]) == (200, 200)


def test_filters_and_ordering(cast):
    cast.rate_all()
    cast.add_mode("Unrated")
    assert refs(cast) == ["FM1", "FM2", "FM3", "FM4"]
    assert refs(cast, ordering="-rank") == refs(cast, ordering="score") == ["FM3", "FM2", "FM1", "FM4"]
    assert refs(cast, ordering="-severity") == ["FM2", "FM1", "FM3", "FM4"]
    assert refs(cast, ordering="name") == ["FM3", "FM1", "FM2", "FM4"]
    assert refs(cast, flag="high_severity") == refs(cast, search="SHAFT") == ["FM2"]
    assert refs(cast, item="Inlet") == ["FM3"]
    assert refs(cast, action_priority="H") == refs(cast, flag="priority_understated") == ["FM1"]
    assert refs(cast, action_priority="L") == ["FM2", "FM3"]
    assert list(cast.facilitator.call("get", "ranking/?method=best", expect=400).json()) == ["method"]


def test_lists_are_paged(cast):
    page = cast.facilitator.settled("ranking/", page_size=2)
    assert (page["count"], len(page["results"]), page["previous"]) == (3, 2, None)
    assert [row["ref"] for row in cast.facilitator.api.get(page["next"]).json()["results"]] == ["FM3"]


def test_a_cell_with_one_rating_has_no_conflict_value(cast):
    cast.expert.rate(cast.leak, 2, 3, 4)
    cast.other_expert.rate(cast.leak, 9, 3, "?")
    for measure, largest in {"gap": 7, "dempster_k": 1, "jousselme": 1, "empty_set": 0.7}.items():
        cells = cast.facilitator.settled("conflicts/", measure=measure, search="seal")["results"]
        assert [cell["value"] for cell in cells] == [pytest.approx(largest), 0, None]


@pytest.mark.parametrize("method", engine.METHODS)
def test_the_explanation_ends_in_the_ranked_score(cast, method):
    cast.rate_all()
    why = cast.facilitator.settled(f"failure-modes/{cast.leak.pk}/explanation/", method=method)
    assert f"{why['score']:.6g}" in why["steps"][-1]["text"]
    assert sum(each["chance"] for each in why["rpn_distribution"]) == pytest.approx(1)
    assert f"{why['score']:.6g}" in cast.facilitator.page("why", cast.leak.pk, method=method).text


def test_the_rank_without_each_expert(cast):
    cast.rate_all()
    without = cast.facilitator.settled(f"failure-modes/{cast.leak.pk}/explanation/")["without_each_expert"]
    assert [(each["name"], each["rank"]) for each in without] == [("Expert 1", 1), ("Expert 2", 2)]


def test_the_dashboard_groups_by_item_and_counts_the_matrix(cast):
    cast.rate_all()
    for expert in (cast.expert, cast.other_expert):
        expert.rate(cast.clog, 5, 5, 4)
    cast.queue.run()
    context = cast.facilitator.page("ranking", group="on").context
    assert [bar["ref"] for bar in context["bars"]] == ["FM1", "FM3", "FM2"]
    assert [row["ref"] for row in context["rows"]] == ["FM1", "FM2", "FM3"]
    filled = {(s, o) for s, cells in context["matrix"] for o, cell in enumerate(cells, 1) if cell["count"]}
    assert filled == {(8, 4), (9, 2), (5, 5)}


def test_a_short_scale_has_no_action_priority(cast):
    cast.configure(scale=5)
    cast.expert.rate(cast.leak, 5, 5, 5)
    assert cast.facilitator.settled("ranking/")["results"][0]["action_priority"] is None
    assert "Action Priority high" not in cast.facilitator.page("ranking").text


def test_the_models_method_keys_are_the_engines():
    assert tuple(engine.METHODS) == METHOD_KEYS
