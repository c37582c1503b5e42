"""Edits from the Worksheet page: whole or not at all, safe to send twice, and never over someone else's."""

from decimal import Decimal

import pytest

from assessments import limits
from assessments.models import Effect, TypingTimes
from assessments.services.sheet import limits as sheet_limits
from tests.sheet import adding, attempt, edit, held, setting, stored, sync, undo
from tests.structure import brake, effects_of, rate_effect


def test_an_edit_that_is_sent_twice_is_made_once(cast):
    steps = adding("m~a", "root", name="Belt slips"), adding("r~b", "m~a", cause="Oil")
    first, again = (edit(cast.facilitator, *steps, id="same") for _each in range(2))
    assert first == again
    assert stored(cast, "name", "cause", "ref")[3:] == [("Belt slips", "Oil", "FM4")]


def test_a_later_edit_of_a_request_may_name_what_an_earlier_one_added(cast):
    edits = [{"id": "a", "steps": [adding("m~a", "root", name="Slips")]}, {"id": "b", "steps": [adding("r~b", "m~a")]}]
    sync(cast.facilitator, edits)
    assert stored(cast, "name")[3:] == ["Slips"]


def test_two_edits_of_one_cell_clash_and_of_two_cells_do_not(cast):
    cast.configure(experts_edit=True)
    row = f"r{cast.leak.pk}"
    mine = edit(cast.facilitator, setting(row, "cause", "Wear"))
    assert attempt(cast.expert, setting(row, "cause", "Heat"))["current"] == {"cause": "Wear"}
    edit(cast.expert, setting(row, "prevention", "Cooler"), setting(row, "cause", "Heat", was="Wear"))
    assert attempt(cast.facilitator, undo=mine["id"])["current"] == {"cause": "Heat"}
    assert "refused" in attempt(cast.expert, undo=mine["id"])
    assert stored(cast, "cause", "prevention")[0] == ("Heat", "Cooler")


def test_a_bad_step_is_named_and_nothing_is_half_saved(cast):
    ours, home, row = brake(cast), cast.project_id, f"r{cast.leak.pk}"
    cast.project_id = cast.facilitator.call("post", "copy/", {"name": "Other"}).json()["id"]
    theirs = brake(cast)
    cast.project_id = home
    child = edit(cast.facilitator, adding("e~c", f"e{ours.element}", name="Piston"))["made"]["e~c"]
    before = held(cast.facilitator), cast.project.events.count()
    for bad, words in [
        ({"do": "move", "key": f"e{ours.element}", "parent": child}, "under itself"),
        ({"do": "move", "key": row, "parent": f"m{theirs.binds}"}, "not on the worksheet"),
        ({"do": "link", "key": f"m{ours.binds}", "new": f"x{theirs.noise}"}, "not on the worksheet"),
        ({"do": "archive", "key": f"e{theirs.element}"}, "not on the worksheet"),
        (setting(f"r{theirs.rust}", "cause", "x", "Rust"), "not on the worksheet"),
        (setting(row, "status", "archived"), "no column"),
        (setting(row, "saving", "1.200"), "two ways"),
        (setting(row, "ref", "FM2", "FM1"), "has the ID FM2"),
        (setting(row, "extra:Zone", "x" * 10_001), "10,000 characters"),
        (setting(row, "remarks", "a\0b"), "NUL"),
        (setting(f"m{ours.binds}", "name", " ", "Piston binds"), "needs a name"),
        ({"do": "link", "key": f"m{ours.binds}", "old": f"x{ours.noise}", "was": {"name": "Hum"}}, "changed elsewhere"),
        (adding("r~a", "root"), "this kind of cell"),
        (adding("r~a", "m~never"), "was not saved"),
        ({"do": "set", "key": row}, "not known"),
        ({"do": ["set"]}, "not known"),
    ]:
        result = attempt(cast.facilitator, setting(row, "cause", "Half"), bad)
        assert (words in result["refused"], result["step"]) == (True, 1), result
    assert (held(cast.facilitator), cast.project.events.count()) == before


def test_limits(cast, monkeypatch):
    chain = [adding(f"e~{n}", f"e~{n - 1}" if n else "root", name="Part") for n in range(limits.TREE_DEPTH + 1)]
    assert "at most 20 levels" in attempt(cast.facilitator, *chain)["refused"]
    made = edit(cast.facilitator, *chain[:-1])["made"]
    too_deep = {"do": "copy", "key": made["e~18"], "new": "e~x", "parent": made["e~18"]}
    assert "at most 20 levels" in attempt(cast.facilitator, too_deep)["refused"]
    assert "10,000 steps" in attempt(cast.facilitator, *[{}] * 10_001)["refused"]
    monkeypatch.setattr(limits, "FAILURE_MODES", 4)
    rows = [adding(f"r~{n}", f"m{cast.leak.failure_id}") for n in range(2)]
    assert "at most 4" in attempt(cast.facilitator, *rows)["refused"]
    monkeypatch.setattr(sheet_limits, "RECEIPTS", 2)
    for number in range(4):
        edit(cast.facilitator, adding("e~a", "root", name=f"Step {number}"))
    assert TypingTimes.objects.count() == 2


@pytest.mark.parametrize("role", ["expert", "viewer"])
def test_only_editors_edit(cast, role):
    row, failure, before = f"r{cast.leak.pk}", f"m{cast.leak.failure_id}", held(cast.facilitator)
    for step in [
        setting(row, "cause", "x"),
        adding("r~a", failure),
        {"do": "link", "key": failure, "new": "x~a", "text": "x"},
        {"do": "move", "key": failure, "parent": "root"},
        {"do": "copy", "key": row, "new": "r~a", "parent": failure},
        {"do": "archive", "key": row},
        {"do": "restore", "key": row},
        {"do": "column", "text": "x"},
        {"do": "action", "key": row, "text": "x"},
        {"do": "decide", "key": row, "accept": True},
        {"do": "join"},
    ]:
        assert any(word in attempt(getattr(cast, role), step)["refused"] for word in ("Only a facil", "A viewer")), step
    assert held(cast.facilitator) == before


def test_a_typed_effect_is_linked_and_taking_that_back_brings_the_old_ratings_back(cast):
    it, [own] = brake(cast), effects_of(cast, cast.leak.pk)
    rate_effect(cast.expert, it.no_braking, 10)
    cast.expert.rate(cast.leak, 3, 2, 2)
    count, failure = Effect.objects.count(), f"m{cast.leak.failure_id}"
    linked = edit(cast.facilitator, {"do": "link", "key": failure, "new": "x~a", "text": " Loss of braking "})
    assert (effects_of(cast, cast.leak.pk), Effect.objects.count()) == ([it.no_braking], count)
    assert cast.expert.get(f"failure-modes/{cast.leak.pk}/rating/")["severity"] == "10"
    undo(cast.facilitator, linked)
    assert effects_of(cast, cast.leak.pk) == [own]
    assert cast.expert.get(f"failure-modes/{cast.leak.pk}/rating/")["severity"] == "3"


def test_own_columns_and_savings(cast):
    lead, row = cast.facilitator, f"r{cast.leak.pk}"
    edit(lead, {"do": "column", "text": "Zone"}, setting(row, "extra:Zone", "B"), setting(row, "saving", "1 200,50"))
    assert "already" in attempt(lead, {"do": "column", "text": "zone"})["refused"]
    assert "holds texts" in attempt(lead, {"do": "column", "header": "Zone"})["refused"]
    edit(lead, {"do": "column", "header": "Zone", "text": "Area"}, setting(row, "saving", "0", was="1200,5"))
    assert stored(cast, "extra", "saving")[0] == ([["Area", "B"]], Decimal(0))
    assert (held(lead)["root"]["headers"], held(lead)[row]["saving"]) == (["Area"], "0")


def test_a_rating_keeps_to_its_round_and_does_not_replace_one_from_elsewhere(cast):
    rate = {"do": "rate", "key": f"r{cast.leak.pk}", "values": {"occurrence": "4"}, "was": {}, "round": 1}
    cast.expert.rate(cast.leak, 5, 6, 7)
    assert attempt(cast.expert, rate)["current"]["occurrence"] == "6"
    undo(cast.expert, edit(cast.expert, rate | {"was": {"occurrence": "6"}}))
    assert cast.expert.get(f"failure-modes/{cast.leak.pk}/rating/")["occurrence"] == "6"
    cast.next_round()
    assert "Round 1 is not open" in attempt(cast.expert, rate | {"was": {"occurrence": "6"}})["refused"]


def test_many_ratings_are_stored_and_undone_together_within_the_rounds_scope(cast):
    it = brake(cast)
    rows = [cast.leak.pk, cast.crack.pk, cast.clog.pk, it.rust, it.dirt, it.fatigue]

    def rating(key, round=1, **values):
        return {"do": "rate", "key": key, "values": values, "was": {}, "round": round}

    def own():
        ratings = [cast.expert.get(f"failure-modes/{row}/rating/") for row in rows]
        return [(each["severity"], each["occurrence"]) for each in ratings]

    steps = [rating(f"r{row}", occurrence=str(level)) for level, row in enumerate(rows, 1)]
    steps += [rating(f"x{it.noise}", severity="7"), rating(f"m{cast.leak.failure_id}", severity="9")]
    rated = edit(cast.expert, *steps)
    assert own() == [("9", "1"), ("", "2"), ("", "3"), ("7", "4"), ("7", "5"), ("", "6")]
    undo(cast.expert, rated)
    assert own() == [("", "")] * 6
    assert "not on the rating roster" in attempt(cast.facilitator, steps[0])["refused"]
    cast.close()
    cast.facilitator.call("post", "rounds/", {"failure_modes": [it.fatigue]}, expect=201)
    edit(cast.expert, rating(f"x{it.no_braking}", 2, severity="8"))
    for step in (rating(f"x{it.noise}", 2, severity="8"), rating(f"r{it.rust}", 2, detection="8")):
        assert "not being re-rated" in attempt(cast.expert, step)["refused"]


def test_undoing_a_new_action_removes_it_unless_it_is_used_elsewhere(cast):
    step = {"do": "action", "key": f"r{cast.leak.pk}", "text": "Weld", "values": {"kind": "prevention"}}
    stored_ones = cast.project.actions.filter(name="Weld").values_list("kind", "failure_modes__name")
    undone = undo(cast.facilitator, edit(cast.facilitator, step))
    assert not stored_ones.all()
    redone = undo(cast.facilitator, undone)
    other = cast.project.failure_modes.exclude(pk=cast.leak.pk).first()
    edit(cast.facilitator, step | {"key": f"r{other.pk}"})
    undo(cast.facilitator, redone)
    assert list(stored_ones.all()) == [("prevention", other.name)]


def test_an_addition_that_others_built_on_is_not_undone(cast):
    cast.configure(experts_edit=True)
    added = edit(cast.facilitator, adding("m~a", "root", name="Slips"))
    edit(cast.expert, adding("r~a", added["made"]["m~a"], cause="Oil"))
    assert "More has been added" in attempt(cast.facilitator, undo=added["id"])["refused"]


def test_texts_and_branches_come_only_from_ones_own_projects(cast):
    lead, home = cast.facilitator, cast.project_id
    ours = brake(cast)
    cast.project_id = other = lead.call("post", "copy/", {"name": "Other", "with_members": False}).json()["id"]
    cast.add_mode("Hose bursts", item="Line", effect="Loss of braking", cause="Ageing", saving=5)
    cast.configure(currency="USD")
    cast.project_id = home
    asked = {"kind": "r", "field": "cause", "search": "AGE"}
    assert lead.page("worksheet-borrow", **asked).json() == {"texts": [{"text": "Ageing", "project": "Other"}]}
    assert cast.expert.page("worksheet-borrow", **asked).json() == {"texts": []}
    assert cast.expert.page("worksheet-borrow", project=other).status_code == 409

    line = lead.page("worksheet-borrow", project=other, search="line").json()["branches"][0]
    step = {
        "do": "copy",
        "project": other,
        "key": line["key"],
        "new": "e~a",
        "parent": "root",
        "before": f"e{ours.element}",
    }
    cast.configure(experts_edit=True)
    assert "not in that project" in attempt(cast.expert, step)["refused"]
    edit(lead, step)
    row, *texts = stored(cast, "id", "item", "cause", "saving")[3]
    assert (texts, effects_of(cast, row)) == (["Line", "Ageing", None], [ours.no_braking])


def test_archived_parts_and_effects_are_found_and_restored(cast):
    it, lead = brake(cast), cast.facilitator
    before = stored(cast, "cause", "effect")
    edit(lead, {"do": "archive", "key": f"x{it.noise}"}, {"do": "archive", "key": f"e{it.element}"})
    for search, kind, pk in (("caliper", "element", it.element), ("noise", "effect", it.noise)):
        assert lead.page("archived-rows", search=search).context["page"][0][:2] == (kind, pk)
        lead.post("step-part", kind=kind, id=pk, step="restore")
    assert stored(cast, "cause", "effect") == before


def test_replaced_pages_lead_to_the_worksheet(cast):
    lead, sheet = cast.facilitator, cast.url("worksheet")
    assert lead.page("project").url == cast.viewer.page("project").url == sheet
    assert cast.expert.page("project").url == cast.url("rate")
    cast.rate_all()
    assert cast.expert.page("project").url == sheet
    assert lead.page("edit-mode", cast.leak.pk).url == f"{sheet}?row={cast.leak.pk}"
    assert lead.page("savings", missing="on", search="a b").url == f"{sheet}?column=saving&search=a+b&show=no-saving"
    assert "Nothing was saved" in lead.post("new-mode", name="Typed before the upgrade").text
