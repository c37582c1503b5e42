"""Each check finds its fault, and stops when that is mended."""

from datetime import timedelta

from django.utils import timezone

from assessments.services import actions
from tests.documents.record.study import act, approved, change, findings
from tests.documents.studies import Target, own_project
from tests.structure import add, brake, effects_of, rate_effect


def rows_found(cast, check):
    return [each["failure_modes"] for each in findings(cast.facilitator, check)]


def test_incomplete_finds_what_is_missing_in_the_structure_and_the_ratings(cast):
    cast.rate_all()
    for mode in (cast.leak, cast.crack, cast.clog):
        change(cast, f"failure-modes/{mode.pk}/", cause="Wear", effect=f"Effect {mode.pk}")
    assert rows_found(cast, "incomplete") == []
    it = brake(cast)
    add(cast, "functions", name="Cool")
    add(cast, "failures", name="Rattles")
    change(cast, f"failure-modes/{cast.clog.pk}/", cause="", effect="")
    rate_effect(cast.expert, it.noise, 4)
    found = {(each["message"], *each["failure_modes"]) for each in findings(cast.facilitator, "incomplete")}
    assert found == {
        ("The function “Cool” has no failure mode.",),
        ("The failure mode “Rattles” has no cause here.",),
        ("The failure mode “Filter clogs” has no effect.", cast.clog.pk),
        ("The failure mode “Filter clogs” has no cause here.", cast.clog.pk),
        ("The severity of “Loss of braking” is not rated.", it.rust, it.dirt, it.fatigue),
        *(
            (f"{factor} is not rated.", row)
            for factor in ("Occurrence", "Detection")
            for row in (it.rust, it.dirt, it.fatigue)
        ),
    }


def test_one_effect_text_with_two_severities_is_found(cast):
    cast.rate_all()
    for mode, effect in ((cast.leak, "No flow"), (cast.crack, "no  FLOW"), (cast.clog, "Noise")):
        change(cast, f"failure-modes/{mode.pk}/", effect=effect)
    [found] = findings(cast.facilitator, "effect_severity_differs")
    assert (found["failure_modes"], found["message"][-5:]) == ([cast.leak.pk, cast.crack.pk], "8, 9.")
    cast.expert.rate(cast.leak, 9, 2, 5)
    assert rows_found(cast, "effect_severity_differs") == []


def test_a_high_priority_needs_an_action_that_is_not_dropped_or_a_reason(cast):
    cast.expert.rate(cast.leak, 9, 6, 5)
    cast.expert.rate(cast.clog, 3, 2, 2)
    for person, ratings in ((cast.expert, (9, 4, 2)), (cast.other_expert, (9, 2, 7))):
        person.rate(cast.crack, *ratings)  # the averages say M, and each of them H
    assert rows_found(cast, "high_without_action") == [[cast.leak.pk], [cast.crack.pk]]
    action = act(cast, "New seal", [cast.leak.pk])
    change(cast, f"failure-modes/{cast.crack.pk}/", no_action_reason="Never loaded")
    assert rows_found(cast, "high_without_action") == []
    change(cast, f"actions/{action}/", status="dropped")
    assert rows_found(cast, "high_without_action") == [[cast.leak.pk]]


def test_with_two_factors_an_unacceptable_risk_needs_an_action(cast):
    matrix = [["acceptable"] * 3, ["acceptable"] * 3, ["acceptable", "tolerable", "unacceptable"]]
    cast.configure(scale=3, factors=2, acceptability=matrix)
    for mode, occurrence in ((cast.leak, "3"), (cast.crack, "2")):
        cast.expert.call(
            "put", f"failure-modes/{mode.pk}/rating/", {"severity": "3", "occurrence": occurrence}, expect=200
        )
    assert rows_found(cast, "high_without_action") == [[cast.leak.pk]]
    assert rows_found(cast, "rating_without_control") == []


def test_a_disagreement_that_changes_the_priority_is_found_until_it_is_decided(cast):
    cast.rate_all()
    [found] = findings(cast.facilitator, "undiscussed")
    assert found["url"] == cast.url("cell", cast.leak.pk, "occurrence")
    cast.facilitator.call("put", f"failure-modes/{cast.leak.pk}/decisions/occurrence/", {"belief": "4"}, expect=200)
    assert rows_found(cast, "undiscussed") == []


def test_a_good_rating_needs_a_control(cast):
    cast.expert.rate(cast.leak, 5, 2, 7)
    cast.expert.rate(cast.crack, 5, 3, 6)
    cast.expert.rate(cast.clog, 5, 3, 7)
    change(cast, f"failure-modes/{cast.crack.pk}/", detection_controls="None.")
    assert rows_found(cast, "rating_without_control") == [[cast.leak.pk], [cast.crack.pk]]
    change(cast, f"failure-modes/{cast.leak.pk}/", prevention="Hard faces")
    change(cast, f"failure-modes/{cast.crack.pk}/", detection_controls="Nondestructive test")
    assert rows_found(cast, "rating_without_control") == []


def test_a_lower_severity_needs_a_design_change_that_is_done(cast):
    cast.expert.rate(cast.leak, 9, 6, 5)
    cast.next_round()
    cast.expert.rate(cast.leak, 6, 6, 5)
    [found] = findings(cast.facilitator, "severity_lowered")
    assert found["message"] == "Severity is 6 and was 9 in round 1, but no design change is done."
    action = act(cast, "Guard", [cast.leak.pk], kind="design_change")
    act(cast, "Inspect", [cast.leak.pk], kind="detection", status="done")
    assert rows_found(cast, "severity_lowered") == [[cast.leak.pk]]
    change(cast, f"actions/{action}/", status="done")
    assert rows_found(cast, "severity_lowered") == []


def test_a_severity_is_also_compared_with_the_valid_release(cast):
    cast.expert.rate(cast.leak, 9, 6, 5)
    cast.reveal()
    approved(cast)
    cast.expert.rate(cast.leak, 7, 6, 5)
    assert "was 9 in revision A" in findings(cast.facilitator, "severity_lowered")[0]["message"]


def test_an_action_is_incomplete_until_it_is_proven_and_its_row_is_really_rated_again(cast):
    cast.rate_all()
    action = act(cast, "New seal", [cast.leak.pk])

    def said():
        return "".join(each["message"].partition(": ")[2] for each in findings(cast.facilitator, "action_incomplete"))

    assert said() == "It has no owner. It has no target date."
    yesterday = timezone.localdate() - timedelta(days=1)
    change(cast, f"actions/{action}/", owner="Lab", due=str(yesterday))
    assert said() == f"It was due on {yesterday}."
    change(cast, f"actions/{action}/", status="done")
    assert (
        said() == "It is done, but nothing says what was done. It is done, but not all of its rows have been re-rated."
    )
    change(cast, f"actions/{action}/", evidence="Report 3")
    cast.close()
    actions.rerate(cast.facilitator.access)
    assert said() == "It is done, but not all of its rows have been re-rated."
    cast.expert.rate(cast.leak, 7, 1, 5)
    assert said() == ""


def test_a_rating_older_than_its_text_is_found_also_after_the_round_has_closed(cast):
    cast.rate_all()
    cast.close()
    change(cast, f"failure-modes/{cast.leak.pk}/", detection_controls="Camera")
    [found] = findings(cast.facilitator, "changed_since_rated")
    assert (found["failure_modes"], found["message"][:9]) == ([cast.leak.pk], "Detection")


def test_only_a_process_form_asks_for_a_special_characteristic(cast):
    cast.rate_all()
    assert rows_found(cast, "severe_without_class") == []
    change(cast, "", form="aiag_vda_process")
    assert rows_found(cast, "severe_without_class") == [[cast.crack.pk]]
    change(cast, f"failure-modes/{cast.crack.pk}/", special_characteristic="CC")
    assert rows_found(cast, "severe_without_class") == []


def test_after_the_close_a_row_gets_the_severity_of_an_effect_that_it_gains(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.no_braking, 10)
    cast.expert.rate(cast.clog, 3, 6, 5)
    cast.close()
    failure = cast.facilitator.get(f"failure-modes/{cast.clog.pk}/")["failure"]
    change(cast, f"failures/{failure}/", effects=[*effects_of(cast, cast.clog.pk), it.no_braking])
    assert rows_found(cast, "high_without_action") == [[cast.clog.pk]]


def test_a_waiver_holds_until_what_it_rests_on_changes_and_travels_in_the_project_file(cast):
    lead = cast.facilitator
    cast.expert.rate(cast.leak, 9, 6, 5)
    route = f"checks/{findings(lead, 'high_without_action')[0]['id']}/waiver/"
    lead.call("put", route, {"reason": " "}, expect=400)
    lead.call("put", route, {"reason": "Phased out"}, expect=200)
    change(cast, f"failure-modes/{cast.leak.pk}/", remarks="Nothing that it rests on")
    [found] = findings(lead, "high_without_action")
    assert (found["waived"], found["reason"]) == (True, "Phased out")
    copy = Target(lead)
    copy.upload(own_project(lead).download("export.json"), "project.json")
    assert lead.api.get(f"{copy.url}checks/", {"waived": True}).json()["count"] == 1
    lead.call("delete", route, expect=204)
    assert findings(lead, "high_without_action", waived=True) == []
    lead.call("put", route, {"reason": "Phased out"}, expect=200)
    cast.expert.rate(cast.leak, 10, 6, 5)
    assert not findings(lead, "high_without_action")[0]["waived"]
    lead.call("put", route, {"reason": "From an old tab"}, expect=409)


def test_a_blind_member_gets_only_the_checks_that_read_no_rating(cast):
    cast.other_expert.rate(cast.leak, 9, 6, 5)
    answer = cast.expert.get("checks/")
    assert answer["blind"]
    assert {each["message"].rpartition("”")[2] for each in answer["results"]} == {
        " has no effect.",
        " has no cause here.",
    }
    cast.reveal()
    assert len(findings(cast.expert, "high_without_action")) == 1
