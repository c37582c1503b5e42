import json
import random

import pytest
from playwright.sync_api import expect

from assessments.models import Event
from assessments.services import comments, discussion, members, reopening, rounds
from assessments.services.stored_beliefs import is_opinion
from tests.depth import few_of
from tests.documents.studies import Target, own_project, structure_of
from tests.replay import replayed
from tests.structure import add, effects_of, rate_effect


def group(cast, **body):
    return cast.facilitator.call("post", "group/", body, expect=200).json()


def settle(cast, conflict, action, expect=200, **more):
    entry = {"kind": conflict["kind"], "ids": [each["id"] for each in conflict["options"]], "action": action, **more}
    return cast.facilitator.call("post", "group/settle/", {"settlements": [entry]}, expect=expect).json()


def refs(described):
    return [row["ref"] for row in described["rows"]]


def scores(cast, **query):
    """By ID: grouping respells rows, and brings a failure's causes together."""
    rankings = own_project(cast.facilitator).rankings(**query)
    texts = dict.fromkeys(("name", "item", "governing_effect", "unrated_effects"))
    return {method: {row["ref"]: row | texts for row in rows} for method, rows in rankings.items()}


@replayed
def brakes(cast, severities=(10, 7, 10)):
    """FM4 to FM6: three causes of one failure mode, with one effect, each spelt a little differently."""
    texts = [
        ("Binds", "Loss of braking", "Rust"),
        ("binds", "loss  of braking", "Dirt"),
        ("BINDS", "Loss of Braking", "Ice"),
    ]
    rows = [cast.add_mode(name, item="Caliper", effect=effect, cause=cause) for name, effect, cause in texts]
    for row, severity in zip(rows, severities, strict=True):
        cast.expert.rate(row, severity, 2, 3, severity_reason=f"Because of {row.cause}")
    return rows


def test_what_agrees_is_joined_with_every_reason_and_the_rest_is_listed(cast):
    rust, dirt, ice = brakes(cast)
    before, revision = scores(cast), cast.project.revision
    preview = group(cast, dry_run=True)
    assert cast.facilitator.call("post", "group/?dry_run=true", {}).json() == preview
    assert cast.project.revision == revision and not preview["stored"]
    assert [(each["kind"], refs(each)) for each in preview["joins"]] == [
        ("effect", ["FM4", "FM6"]),
        ("failure", ["FM4", "FM6"]),
    ]

    done = group(cast)
    [conflict] = done["conflicts"]
    assert done["joins"] == preview["joins"] and scores(cast) == before
    said = [(refs(each), each["effects"][0]["ratings"][0]["severity"]) for each in conflict["options"]]
    assert said == [(["FM4", "FM6"], "10"), (["FM5"], "7")]
    assert effects_of(cast, rust.pk) == effects_of(cast, ice.pk) != effects_of(cast, dirt.pk)
    rating = cast.expert.get(f"effects/{effects_of(cast, ice.pk)[0]}/rating/")
    assert (rating["reason"], rating["done"]) == ("Because of Rust\nBecause of Ice", True)
    assert own_project(cast.facilitator).modes("cause")[3:] == [("Rust",), ("Ice",), ("Dirt",)]
    assert group(cast)["joins"] == []
    lines = cast.other_expert.get("history/", failure_mode=ice.pk, kind="structure")["results"]
    assert [line["topic"] for line in lines] == ["Failure: Binds", "Effect: Loss of braking"]


def test_ratings_by_different_people_or_a_decision_on_one_row_are_not_joined(cast):
    rows = [cast.add_mode(name, effect=effect) for effect in ("Noise", "Smoke", "Heat") for name in ("A", "B")]
    for row in rows[2:5]:
        cast.expert.rate(row, 5, 1, 1)
    cast.expert.rate(rows[0], 5, 1, 1)
    cast.other_expert.rate(rows[1], 5, 1, 1)
    discussion.decide(cast.facilitator.access, rows[2].pk, "severity", belief="5", reason="Agreed")
    answer = group(cast)
    assert answer["joins"] == []
    assert [each["name"] for each in answer["conflicts"] if each["kind"] == "effect"] == ["Noise", "Smoke", "Heat"]


def test_settling_lets_one_rating_stand_and_archives_the_other(cast):
    rust, dirt, ice = brakes(cast)
    [conflict] = group(cast, dry_run=True)["conflicts"]
    assert "settlements[0].stands" in settle(cast, conflict, "join", expect=400)
    answer = settle(cast, conflict, "join", stands=conflict["options"][1]["id"])
    assert answer["conflicts"] == answer["joins"] == []
    assert [scores(cast)["rpn"][row.ref]["score"] for row in (rust, dirt, ice)] == [42] * 3
    assert cast.project.failure_modes.filter(item="Caliper").values("failure").distinct().order_by().count() == 1
    assert cast.expert.get(f"effects/{conflict['options'][0]['id']}/rating/")["severity"] == "10"
    assert any(["ratings that stand", None, ["FM5"]] in each.changes for each in Event.objects.filter(kind="structure"))
    assert "no repeated effect" in settle(cast, conflict, "keep_apart", expect=400)["settlements[0].ids"][0]


def test_keeping_apart_is_remembered_and_can_be_thought_better_of(cast):
    rust, dirt, _ice = brakes(cast)
    [failures] = settle(cast, group(cast)["conflicts"][0], "keep_apart")["conflicts"]
    assert failures["kind"] == "failure" and b"grouping-offer" in cast.facilitator.page("room").content
    settle(cast, failures, "keep_apart")
    assert b"grouping-offer" not in cast.facilitator.page("room").content
    cast.expert.rate(dirt, 10, 2, 3)
    copy = Target(cast.facilitator)
    copy.upload(own_project(cast.facilitator).download("export.json"))
    for answer in (group(cast), copy.person.api.post(f"{copy.url}group/", {}).json()):
        assert (answer["joins"], answer["conflicts"], len(answer["kept_apart"])) == ([], [], 2)
    settle(cast, failures, "join")
    assert len(effects_of(cast, rust.pk)) == 2


def test_failures_with_other_effects_are_joined_only_if_no_row_gets_another_severity(cast):
    for name, severities, causes in (("Same", (6, 6), "ab"), ("Worse", (6, 9), "ab"), ("Twins", (6, 6), "aa")):
        for number, (severity, cause) in enumerate(zip(severities, causes, strict=True)):
            cast.expert.rate(cast.add_mode(name, effect=f"{name} {number}", cause=cause), severity, 1, 1)
    answer = group(cast)
    assert [[each["name"] for each in answer[key]] for key in ("joins", "conflicts")] == [["Same"], ["Worse", "Twins"]]
    settle(cast, answer["conflicts"][0], "join")
    assert [row["score"] for row in scores(cast)["rpn"].values()][:2] == [9, 9]


def test_a_bad_settlement_saves_none_of_them(cast):
    brakes(cast)
    other = Target(cast.outsider)
    other.upload("Failure mode,Effect\nBinds,Loss of braking\n")
    ids = [each["id"] for each in group(cast)["conflicts"][0]["options"]]
    for bad in ([ids[0], other.project.effects.get().pk], ids, [ids[0]] * 2):
        entries = [{"kind": "effect", "ids": each, "action": "keep_apart"} for each in (ids, bad)]
        answer = cast.facilitator.call("post", "group/settle/", {"settlements": entries}, expect=400).json()
        assert list(answer) == ["settlements[1].ids"]
    assert not cast.project.effects.filter(kept_apart=True).exists()


def test_comments_and_marks_follow_a_joined_effect(cast):
    effects = [add(cast, "effects", name=name) for name in ("Noise", "Squeal")]
    rows = [add(cast, "failure-modes", failure=add(cast, "failures", name=f"F{pk}", effects=[pk])) for pk in effects]
    for person in (cast.expert, cast.other_expert):
        for effect in effects:
            rate_effect(person, effect, 4)
    cast.reveal()
    comment = comments.add_comment(cast.expert.access, rows[1], "severity", "Regrettable words")
    for effect in effects:
        cast.facilitator.call("patch", f"effects/{effect}/", {"name": "Loud noise"}, expect=200)
    rate_effect(cast.expert, effects[1], 4)
    group(cast)
    marks = [
        each.get(f"effects/{effects[0]}/rating/")["changed_since_rated"] for each in (cast.expert, cast.other_expert)
    ]
    assert marks == [False, True]
    assert "Regrettable" in json.dumps(cast.expert.get(f"failure-modes/{rows[0]}/comments/"))
    comments.withdraw_comment(cast.expert.access, rows[1], comment.pk)
    assert "Regrettable" not in json.dumps(cast.facilitator.get("history/"))


def test_a_facilitator_who_holds_back_learns_nothing_of_the_ratings(cast):
    lead = cast.facilitator
    members.update_member(lead.access, lead.member_id, rates=True)
    rows = brakes(cast)

    def shown():
        page = lead.page("group").content.decode()
        return [line for line in page.splitlines() if "csrf" not in line.lower() and "data-" not in line]

    before = shown()
    cast.expert.rate(rows[1], 10, 2, 3)
    assert shown() == before and "Because" not in "".join(before)
    ids = [effects_of(cast, row.pk)[0] for row in rows]
    lead.post("group", step="settle", **{"effect-1": "keep_apart", "ids-effect-1": f"{ids[0]},{ids[1]}"})
    assert not cast.project.effects.filter(kept_apart=True).exists()
    lead.post("group", step="join")
    assert effects_of(cast, rows[0].pk) == effects_of(cast, rows[1].pk)


def record_of(cast, number):
    lead = cast.facilitator
    lists = [lead.get(route, round=number)["results"] for route in ("ratings/", "decisions/")]
    table = own_project(lead).download("export.csv", round=number)
    return lists, own_project(lead).rankings(round=number), table


def add_random_rows(cast, chance):
    lead = cast.facilitator
    for number in range(9):
        spelt = chance.choice([str, str.upper, lambda text: text.replace(" ", "  ")])
        effect, name = (
            chance.choice(["No braking", "Loud noise", "Fluid loss", ""]),
            chance.choice(["It binds", "It leaks"]),
        )
        row = cast.add_mode(spelt(name), item=spelt("Rear caliper"), effect=spelt(effect), cause=f"Cause {number % 7}")
        severity = chance.choice(["9", "9", "9", "3-5", "4", ""])
        for person, belief in ((cast.expert, severity), (cast.other_expert, severity and "4:50% 5:50%")):
            person.rate(
                row, belief, chance.randint(1, 9), chance.randint(1, 9), severity_reason=chance.choice(["", "a", "b"])
            )
        if severity == "4":
            discussion.decide(lead.access, row.pk, "severity", belief="4", reason=f"Reason {number}")


@pytest.mark.parametrize("seed", few_of(range(6), 6))
def test_no_score_and_no_closed_round_changes_and_the_result_can_be_exported(cast, seed):
    chance, lead = random.Random(seed), cast.facilitator
    add_random_rows(cast, chance)
    if seed % 2:
        group(cast)
        add_random_rows(cast, chance)
    if seed >= 2:
        cast.close()
    if seed >= 4:
        rounds.start_round(lead.access)
    before, closed = scores(cast), seed >= 2 and record_of(cast, 1)
    answer = group(cast)
    assert answer["joins"] and scores(cast) == before
    assert not closed or record_of(cast, 1) == closed
    if seed in (2, 3):
        (rounds.start_round if seed == 2 else reopening.reopen_round)(lead.access)
        assert scores(cast) == before
    while conflicts := answer["conflicts"]:
        stands = {"stands": chance.choice(conflicts[0]["options"])["id"]} if conflicts[0]["kind"] == "effect" else {}
        answer = settle(cast, conflicts[0], "join", **stands)
    assert seed < 4 or record_of(cast, 1) == closed
    round, source = lead.access.round, own_project(lead)
    assert round.rating_count == sum(is_opinion(belief) for each in round.ratings.all() for belief in each.beliefs)
    for format in ("json", "csv"):
        copy = Target(cast.outsider)
        copy.upload(source.download(f"export.{format}"))
        assert copy.rankings() == source.rankings() and structure_of(copy) == structure_of(source)


@pytest.mark.browser
def test_a_facilitator_takes_the_offer_joins_and_settles(stage):
    rows = brakes(stage.cast)
    page = stage.open(stage.cast.facilitator, "room")
    page.get_by_role("link", name="Group repeats").click()
    expect(page.locator("#joins")).to_contain_text("2 texts can be joined")
    stage.check(page)
    stage.check(stage.open(stage.cast.facilitator, "group", phone=True, dark=True))
    page.get_by_role("button", name="Join them").click()
    expect(page.locator("#joins")).to_have_count(0)
    page.get_by_role("button", name="Save the answers").click()
    expect(page.get_by_role("alert").first).to_contain_text("Choose an answer")
    page.get_by_label("Join all, rated as FM4").check()
    page.get_by_role("button", name="Save the answers").click()
    expect(page.locator(".empty")).to_contain_text("Nothing is left to group")
    assert stage.cast.expert.get(f"failure-modes/{rows[1].pk}/rating/")["severity"] == "10"
