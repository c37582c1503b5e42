import pytest

from assessments import limits
from assessments.models import Element, Event, Failure
from tests.documents.studies import Target
from tests.structure import add, brake, effects_of, rate_effect


def texts(cast, row):
    answer = cast.viewer.get(f"failure-modes/{row}/")
    return tuple(answer[field] for field in ("item", "function", "name", "effect"))


def listed(cast, kind, field="name", **query):
    return [each[field] for each in cast.facilitator.get(f"{kind}/", **query)["results"]]


def test_a_row_reads_its_structure_and_follows_it(cast):
    it, lead = brake(cast), cast.facilitator
    assert texts(cast, it.dirt) == ("Caliper", "Clamp the disc", "Piston binds", "Noise\nLoss of braking")
    assert listed(cast, "failure-modes", "cause")[3:] == ["Rust", "Dirt", "Fatigue"]
    for route, name in [("elements", it.element), ("functions", it.function), ("failures", it.binds)]:
        lead.call("patch", f"{route}/{name}/", {"name": route}, expect=200)
    lead.call("patch", f"effects/{it.no_braking}/", {"name": "No stop", "where": "end_user"}, expect=200)
    assert texts(cast, it.dirt) == ("elements", "functions", "failures", "Noise\nNo stop")
    assert texts(cast, it.fatigue)[2:] == ("Housing cracks", "No stop")
    assert lead.get(f"effects/{it.no_braking}/")["failures"] == [it.binds, it.cracks]
    assert lead.get("failure-modes/", status="all")["count"] == 6
    assert {"Effect: No stop", "Failure: failures"} <= set(listed(cast, "history", "topic", failure_mode=it.dirt))


def test_what_a_client_was_given_can_be_sent_back(cast):
    it = brake(cast)
    before = Event.objects.count()
    for route in (f"elements/{it.element}", f"functions/{it.function}", f"failures/{it.binds}", f"effects/{it.noise}"):
        given = cast.facilitator.get(f"{route}/")
        assert cast.facilitator.call("patch", f"{route}/", given, expect=200).json() == given
    row = cast.facilitator.get(f"failure-modes/{it.rust}/")
    assert cast.facilitator.call("patch", f"failure-modes/{it.rust}/", row, expect=200).json() == row
    assert Event.objects.count() == before


def test_flat_rows_share_elements_and_functions_but_never_a_failure_or_an_effect(cast):
    twins = [add(cast, "failure-modes", item="Pump", function="Seal", name="Leak", effect="Puddle") for _ in range(2)]
    assert listed(cast, "elements") == ["Pump", "Inlet"]
    assert listed(cast, "functions") == ["", "", "Seal"]
    assert listed(cast, "failures").count("Leak") == 2
    assert effects_of(cast, twins[0]) != effects_of(cast, twins[1])


def test_a_failure_with_no_effect_has_a_blank_one(cast):
    failure = add(cast, "failures", name="Alone")
    row = add(cast, "failure-modes", failure=failure)
    [blank] = effects_of(cast, row)
    assert (texts(cast, row), rate_effect(cast.expert, blank, 6)["done"]) == (("", "", "Alone", ""), True)
    cast.facilitator.call("patch", f"failures/{failure}/", {"effects": []}, expect=200)
    assert effects_of(cast, row) == [blank]


def test_a_text_changed_on_a_row_changes_that_row_alone(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.no_braking, 10, reason="Crash")
    change = {"item": "Drum", "name": "Shoe binds", "effect": "Noise\nPartial loss of braking"}
    cast.facilitator.call("patch", f"failure-modes/{it.dirt}/", change, expect=200)
    assert texts(cast, it.dirt) == ("Drum", "Clamp the disc", "Shoe binds", "Noise\nPartial loss of braking")
    assert texts(cast, it.rust) == ("Caliper", "Clamp the disc", "Piston binds", "Noise\nLoss of braking")
    noise, copy = effects_of(cast, it.dirt)
    rating = cast.expert.get(f"effects/{copy}/rating/")
    assert (noise, rating["severity"], rating["reason"], rating["changed_since_rated"]) == (
        it.noise,
        "10",
        "Crash",
        True,
    )
    rate_effect(cast.expert, copy, 7)
    assert cast.expert.get(f"effects/{it.no_braking}/rating/")["severity"] == "10"


def test_a_flat_row_stays_flat_and_leaves_no_empty_element_behind(cast):
    [effect] = effects_of(cast, cast.clog.pk)
    cast.facilitator.call("patch", f"failure-modes/{cast.clog.pk}/", {"item": "Pump", "effect": "One\nTwo"}, expect=200)
    assert (effects_of(cast, cast.clog.pk), listed(cast, "elements")) == ([effect], ["Pump"])
    assert cast.viewer.get(f"effects/{effect}/")["name"] == "One\nTwo"


def test_what_is_archived_together_comes_back_together(cast):
    it, lead = brake(cast), cast.facilitator
    lead.call("delete", f"failure-modes/{it.dirt}/", expect=204)
    lead.call("delete", f"elements/{it.element}/", expect=204)
    assert (len(listed(cast, "failure-modes")), len(listed(cast, "failures"))) == (3, 3)
    lead.call("post", f"elements/{it.element}/restore/", expect=200)
    assert listed(cast, "failure-modes", "cause")[3:] == ["Rust", "Fatigue"]
    lead.call("delete", f"functions/{it.function}/", expect=204)
    lead.call("post", f"failure-modes/{it.dirt}/restore/", expect=200)
    assert listed(cast, "failure-modes", "cause")[3:] == ["Dirt"]
    assert (listed(cast, "failures")[3:], listed(cast, "functions")[-1]) == (["Piston binds"], "Clamp the disc")


def test_an_archived_effect_comes_back_to_its_failures_with_its_ratings(cast):
    it, lead = brake(cast), cast.facilitator
    rate_effect(cast.expert, it.no_braking, 10)
    lead.call("delete", f"effects/{it.no_braking}/", expect=204)
    assert (texts(cast, it.rust)[3], texts(cast, it.fatigue)[3]) == ("Noise", "")
    cast.expert.call("put", f"effects/{it.no_braking}/rating/", {"severity": "1"}, expect=409)
    lead.call("post", f"effects/{it.no_braking}/restore/", expect=200)
    assert effects_of(cast, it.fatigue) == [it.no_braking]
    assert cast.expert.get(f"failure-modes/{it.fatigue}/rating/")["severity"] == "10"


def test_a_circle_and_too_deep_a_tree_are_refused(cast, monkeypatch):
    monkeypatch.setattr(limits, "TREE_DEPTH", 3)
    top = add(cast, "elements", name="1")
    middle = add(cast, "elements", name="2", parent=top)
    bottom, other = add(cast, "elements", name="3", parent=middle), add(cast, "elements", name="Other")
    for element, parent in ((top, bottom), (top, top), (top, other)):
        assert (
            "parent" in cast.facilitator.call("patch", f"elements/{element}/", {"name": "x", "parent": parent}).json()
        )
    cast.facilitator.call("post", "elements/", {"name": "4", "parent": bottom}, expect=400)
    assert list(Element.objects.filter(pk=top).values_list("name", "parent")) == [("1", None)]
    cast.facilitator.call("patch", f"elements/{middle}/", {"parent": other}, expect=200)


@pytest.mark.parametrize(
    ("route", "field", "kind"),
    [
        ("elements", "parent", "elements"),
        ("functions", "element", "elements"),
        ("failures", "function", "functions"),
        ("failures", "effects", "effects"),
        ("failure-modes", "failure", "failures"),
        ("proposals", "failure", "failures"),
        ("effect-proposals", "failure", "failures"),
    ],
)
def test_an_id_from_another_project_is_refused_with_nothing_saved(cast, route, field, kind):
    other = Target(cast.outsider).access.project.pk
    foreign = cast.outsider.api.post(f"/api/v1/projects/{other}/{kind}/", {"name": "Theirs"}).json()["id"]
    before = Event.objects.count(), Failure.objects.count()
    body = {"name": "Ours", field: [foreign] if field == "effects" else foreign}
    assert field in cast.facilitator.call("post", f"{route}/", body, expect=400).json()
    assert (Event.objects.count(), Failure.objects.count()) == before


def test_experts_propose_unless_the_project_lets_them_edit(cast):
    it, expert = brake(cast), cast.expert
    expert.call("post", "failure-modes/", {"failure": it.cracks, "cause": "Frost"}, expect=403)
    cause = expert.call("post", "proposals/", {"failure": it.cracks, "cause": "Frost"}, expect=201).json()["id"]
    effect = expert.call("post", "effect-proposals/", {"failure": it.cracks, "name": "Noise"}, expect=201).json()["id"]
    cast.other_expert.call("get", f"effects/{effect}/", expect=404)
    cast.reveal()
    assert "effect_offer" not in cast.other_expert.call("get", "history/").text
    cast.facilitator.call("post", f"failure-modes/{cause}/accept/", expect=200)
    assert cast.facilitator.call("post", f"effects/{effect}/accept/", expect=200).json()["id"] == it.noise
    assert texts(cast, cause)[2:] == ("Housing cracks", "Loss of braking\nNoise")
    cast.configure(experts_edit=True)
    expert.call("patch", f"failures/{it.cracks}/", {"name": "Housing splits"}, expect=200)
    cast.viewer.call("patch", f"failures/{it.cracks}/", {"name": "No"}, expect=403)


def test_a_copy_has_the_structure_and_nobodys_ratings(cast):
    it = brake(cast)
    add(cast, "elements", name="Piston", parent=it.element)
    rate_effect(cast.expert, it.noise, 3)
    before = (
        [listed(cast, kind) for kind in ("elements", "functions", "failures")],
        listed(cast, "failure-modes", "effect"),
    )
    cast.project_id = cast.facilitator.call("post", "copy/", {"name": "Copy"}, expect=201).json()["id"]
    assert [sorted(listed(cast, kind)) for kind in ("elements", "functions", "failures")] == list(
        map(sorted, before[0])
    )
    assert listed(cast, "failure-modes", "effect") == before[1]
    assert sorted(listed(cast, "effects")) == ["", "", "", "Loss of braking", "Noise"]
    assert cast.expert.get("progress/")["results"][0] | {"member": 0} == {
        "member": 0,
        "name": "Expert 1",
        "done": 0,
        "total": 8,
    }


def test_a_project_with_a_structure_can_be_deleted(cast):
    it = brake(cast)
    rate_effect(cast.expert, it.noise, 3)
    cast.facilitator.call("post", "delete/", {"name": "Pump study"}, expect=204)
    assert not Failure.objects.exists()
