"""The warnings and the ratings of record, on the pages, over REST, in plans and in exports."""

import csv
import io
import re

import pytest
from django.utils.html import escape
from pytest import approx

from scoring.engine import METHODS, action_priority
from tests.documents.studies import Target, own_project, workbook
from tests.planning import add_action, estimate, solved
from tests.sheet import held
from tests.structure import add, rate_effect, rate_row


@pytest.fixture
def understated(cast):
    """`clog` is H for each of three experts and L on average. `leak` has a higher score, and is M."""
    cast.third = cast.join("Expert 3")
    for expert, rating in zip(
        (cast.expert, cast.other_expert, cast.third), [(9, 4, 2), (9, 4, 2), (9, 2, 7)], strict=True
    ):
        expert.rate(cast.clog, *rating)
        expert.rate(cast.leak, 7, 4, 5)
    cast.reveal()
    cast.queue.run()
    return cast


def names(answer):
    return [row["name"] for row in answer["results"]]


def figure(page, name):
    return re.search(rf'id="{name}".*?<dd>(\d+)</dd>', page.text, re.DOTALL)[1]


def test_an_understated_row_is_counted_filtered_and_sorted_with_the_high_ones(understated):
    cast, get = understated, understated.facilitator.settled
    [row] = get("ranking/", action_priority="H")["results"]
    assert (row["name"], row["action_priority"], "priority_understated" in row["flags"]) == ("Filter clogs", "L", True)
    assert get("ranking/", action_priority="L")["results"] == []
    assert (
        figure(cast.viewer.page("ranking"), "high-priority")
        == figure(cast.viewer.page("report"), "high-priority")
        == "1"
    )
    assert names(get("ranking/"))[:2] == ["Seal leaks", "Filter clogs"]
    cast.configure(form="aiag_vda_process")
    assert names(get("ranking/"))[:2] == ["Filter clogs", "Seal leaks"]
    assert held(cast.viewer, "team")[str(cast.clog.pk)][3] == 1


def test_it_is_first_to_discuss_and_its_steps_say_why(understated):
    cast = understated
    cast.third.rate(cast.leak, 7, 10, 10)
    first, second, *_rest = cast.facilitator.settled("discuss-next/")["results"]
    assert [(each["name"], each["priority_understated"], each["matters"]) for each in (first, second)] == [
        ("Filter clogs", True, True)
    ] * 2
    assert (first["factor"], first["rating_of_record"]) == ("detection", 4)
    steps = cast.facilitator.get(f"failure-modes/{cast.clog.pk}/explanation/")["record_steps"]
    assert [line[4] for line in steps[1]["rows"]] == ["H"] * 3
    assert "Why it is treated as H" in cast.viewer.page("why", cast.clog.pk).text


def test_each_experts_own_worst_effect_counts_for_their_own_priority(cast):
    experts = cast.expert, cast.other_expert, cast.join("Expert 3")
    effects = [add(cast, "effects", name=f"Effect {number}") for number in range(3)]
    row = add(cast, "failure-modes", failure=add(cast, "failures", name="Binds", effects=effects), cause="Rust")
    for expert, feared in zip(experts, effects, strict=True):
        for effect in effects:
            rate_effect(expert, effect, 9 if effect == feared else 2)
        rate_row(expert, row, occurrence=4, detection=2)
    [found] = cast.facilitator.settled("ranking/", flag="priority_understated")["results"]
    assert (found["failure_mode"], found["action_priority"]) == (row, "L")
    assert "own worst effect" in cast.facilitator.page("why", row).text


def test_changing_where_doubt_goes_rescores_the_open_round_alone(cast):
    cast.expert.rate(cast.leak, "9:40%", 1, 1)
    cast.other_expert.rate(cast.leak, 3, 1, 1)
    cast.next_round()
    assert cast.facilitator.settled("ranking/")["results"][0]["score"] == approx(5.1)
    cast.facilitator.post("method", doubt="own")
    assert cast.facilitator.settled("ranking/")["results"][0]["score"] == approx(6)
    assert cast.facilitator.settled("ranking/", round=1)["results"][0]["score"] == approx(5.1)


@pytest.mark.parametrize("file", ["export.csv", "export.xlsx", "export.json"])
def test_an_export_brings_its_rule_for_doubt_into_a_new_project(cast, file):
    cast.configure(doubt="own", form="aiag_vda_design")
    cast.expert.rate(cast.leak, "9:40%", 1, 1)
    cast.other_expert.rate(cast.leak, 3, 1, 1)
    source, fresh = own_project(cast.facilitator), Target(cast.facilitator)
    fresh.upload(source.download(file), file)
    assert (fresh.project.doubt, fresh.project.form, fresh.rankings()) == ("own", "aiag_vda_design", source.rankings())


@pytest.mark.parametrize("method", METHODS)
def test_the_member_page_says_what_a_weight_does(cast, method):
    cast.configure(method=method)
    assert escape(METHODS[method].weighting) in cast.facilitator.page("member", cast.expert.member_id).text


def under_headers(rows, first):
    rows = list(rows)
    top = next(number for number, row in enumerate(rows) if first in row)
    return [dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :] if row[rows[top].index("Failure mode")]]


@pytest.mark.parametrize("method", ["rpn", "mvrpn", "d_topsis"])
def test_every_letter_that_is_printed_follows_from_whole_numbers_beside_it(understated, method):
    cast, project = understated, own_project(understated.facilitator)
    for expert, occurrence in ((cast.expert, "8:80%"), (cast.other_expert, "8:80%"), (cast.third, 3)):
        expert.rate(cast.crack, "6-7", occurrence, 5)
    book = workbook(project.download("export.xlsx", method=method))
    table = list(csv.reader(io.StringIO(project.download("export.csv", method=method).decode("utf-8-sig"))))
    printed = [
        [[row[key] for key in keys] for row in under_headers(rows, "Failure mode")]
        for rows, keys in (
            (book["FMEA"].values, ("S", "O", "D", "RPN", "AP")),
            (book["Ranking"].values, ("S of record", "O of record", "D of record", "RPN of record", "AP")),
            (table, ("Record: severity", "Record: occurrence", "Record: detection", "Record: RPN", "Action Priority")),
        )
    ]
    assert printed[0] == [[7, 4, 5, 140, "M"], [7, 6, 5, 210, "H"], [9, 3, 4, 108, "L"]]
    for *numbers, letter in (line for lines in printed for line in lines):
        s, o, d, rpn = map(int, numbers)
        assert (rpn, letter) == (s * o * d, action_priority(s, o, d))
    assert any("treated as high priority" in str(row[0]) for row in book["FMEA"].values)


def left(plan):
    return {each["name"]: each["chance"] for each in plan["untouched"]}


def test_a_plan_lists_what_is_serious_and_not_likely_to_be_solved(understated):
    cast = understated
    cast.expert.rate(cast.crack, 9, 1, 1)
    action = add_action(cast, "Inspect", cost=1)
    estimate(cast.expert, action, cast.crack, 0.01, 0.01)
    assert left(solved(cast)) == {"Shaft cracks": approx(0.01), "Filter clogs": None}
    estimate(cast.expert, action, cast.clog, 0.5, 0.6)
    plan = solved(cast)
    assert left(plan) == {"Shaft cracks": approx(0.01)}
    assert "Its action has only a 1% chance" in cast.viewer.page("plan", plan["id"]).text


def test_a_row_that_is_serious_only_by_its_flag_is_planned_for(cast):
    cast.expert.rate(cast.clog, 7, 8, 1)
    cast.other_expert.rate(cast.clog, 7, 1, 1)
    estimate(cast.expert, add_action(cast, "Inspect", cost=1), cast.leak, 1, 1)
    cast.expert.rate(cast.leak, 2, 2, 2)
    [row] = solved(cast)["untouched"]
    assert (row["action_priority"], row["high_severity"], row["priority_understated"]) == ("M", False, True)


def test_on_a_short_scale_the_top_severity_is_serious(cast):
    cast.configure(scale=5)
    for expert, severity in ((cast.expert, 5), (cast.other_expert, 5), (cast.join("Expert 3"), 3)):
        expert.rate(cast.crack, severity, 1, 1)
    cast.expert.rate(cast.leak, 2, 2, 2)
    estimate(cast.expert, add_action(cast, "Inspect", cost=1), cast.leak, 1, 1)
    assert left(solved(cast)) == {"Shaft cracks": None}


def test_a_lone_estimate_is_remarked_on_and_silence_can_count_as_zero(cast):
    cast.rate_all()
    lone, agreed = add_action(cast, "Lone", cost=1), add_action(cast, "Agreed", cost=1)
    estimate(cast.expert, lone, cast.leak, 0.9, 0.9)
    for expert in (cast.expert, cast.other_expert, cast.join("Expert 3")):
        estimate(expert, agreed, cast.leak, 0.8, 0.8)
    [chances] = cast.facilitator.get("chances/")["results"]
    assert (chances["best_action"], chances["best_has_fewer_estimates"]) == (lone.pk, True)
    assert [each["estimate_count"] for each in chances["actions"]] == [1, 3]
    assert "from 1 of 3 experts" in cast.facilitator.page("chances").text
    assert cast.facilitator.get("chances/", silence="zero")["results"][0]["best_action"] == agreed.pk

    usual, papers = solved(cast, limit=1), solved(cast, limit=1, silence="zero")
    assert (usual["silence"], usual["actions"], usual["choices"][0]["estimate_count"]) == ("skip", [lone.pk], 1)
    assert "fewer experts estimated the chosen action" in cast.facilitator.page("plan", usual["id"]).text
    assert (papers["silence"], papers["actions"], papers["inputs_changed"]) == ("zero", [agreed.pk], False)
    assert solved(cast, silence="zero", excluded=[agreed.pk])["choices"][0]["chance"] == approx(0.3)
    cast.join("Expert 4")
    assert [cast.facilitator.get(f"plans/{each['id']}/")["changes"] for each in (usual, papers)] == [[], ["estimates"]]


def test_the_ranking_shows_the_rpn_where_the_score_differs_and_offers_its_methods_warnings(understated):
    page = understated.viewer.page("ranking").text
    assert "RPN 108" in page and "RPN 140" not in page
    assert 'value="priority_understated"' in page and 'value="truncated"' not in page
    assert 'value="truncated"' in understated.viewer.page("ranking", method="d_topsis").text


def test_the_action_form_lists_the_riskiest_first_with_their_priorities(understated):
    cast = understated
    cast.configure(form="aiag_vda_process")
    cast.queue.run()
    page = cast.facilitator.page("new-action").text
    listed = re.findall(r'name="failure_modes" value="(\d+)"', page)
    assert listed == [str(mode.pk) for mode in (cast.clog, cast.leak, cast.crack)]
    assert re.search(r"S9 O3 D4.*?Action Priority low.*?Action Priority high", page)


def test_the_action_form_keeps_blind_ratings_from_a_facilitator_who_rates(cast):
    cast.expert.rate(cast.leak, 7, 4, 5)
    cast.queue.run()
    assert "S7 O4 D5" in cast.facilitator.page("new-action").text
    cast.facilitator.call("patch", f"members/{cast.facilitator.member_id}/", {"rates": True}, expect=200)
    cast.queue.run()
    assert "S7 O4 D5" not in cast.facilitator.page("new-action").text


def test_the_form_says_what_an_exclamation_mark_means(understated):
    assert "A letter with ! follows from the averages" in understated.facilitator.page("form").text
