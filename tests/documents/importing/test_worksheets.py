from decimal import Decimal
from pathlib import Path

import pytest

from assessments import limits
from assessments.models import Event, Member
from assessments.services import failure_modes, members
from documents.services.importing import opinions
from tests.documents.studies import Target, own_project

LAYOUTS = Path(__file__).parents[2] / "data" / "layouts"
HEADER = "ID,Item,Failure mode,Cause,S,O,D\n"
PUMP = HEADER + "1,Pump,Seal leaks,Wear,7,3,2\n2,Pump,Shaft cracks,Fatigue,9,2,4\n3,Inlet,Filter clogs,Dirt,3,5,6\n"
TEAM = "Failure mode,Expert,S,O,D\n"


@pytest.fixture
def target(cast):
    return Target(cast.facilitator)


def counts(answer, subject):
    return tuple(answer["summary"][subject].values())


def messages(answer):
    return " ".join(problem["message"] for problem in answer["problems"])


def test_a_worksheets_old_ratings_can_be_left_out(target):
    answer = target.upload(PUMP, expert="pump=none")
    assert (counts(answer, "failure_modes"), answer["experts"][0]["outcome"]) == ((3, 0, 0), "left_out")
    assert target.ratings() == [] and not target.project.members.filter(name="pump").exists()


def test_an_ordinary_worksheet_becomes_one_member_named_after_the_file(target):
    answer = target.upload("Failure mode,S,O,D,Saving,Plant\nSeal leaks,7,3,6-8,1200.5,North\n", "Line 4.csv")
    assert answer["stored"] and counts(answer, "failure_modes") == (1, 0, 0)
    assert target.ratings() == [("FM1", "Line 4", "7", "3", "6-8")]
    assert target.modes("saving", "extra") == [(Decimal("1200.50"), [["Plant", "North"]])]
    assert target.rankings()["rpn"][0]["score"] == 7 * 3 * 7
    history = target.project.failure_modes.get().events.order_by("id")
    assert [(event.kind, event.verb) for event in history] == [("failure_mode", "added"), ("rating", "added")]


def test_a_dry_run_answers_like_the_import_and_stores_nothing(target):
    revision = target.project.revision
    preview = target.upload(PUMP, dry_run="true")
    assert (target.modes("ref"), target.project.revision) == ([], revision)
    assert preview | {"stored": True} == target.upload(PUMP) | {"undo": None}


def test_options_may_be_query_parameters_and_a_misspelt_one_is_refused(target):
    assert list(target.upload(PUMP, dryrun="1", expect=400)) == ["dryrun"]
    answer = target.upload(PUMP, query="?dry_run=1&column=D=effect&column=B=ignore&sheet=")
    roles = [column["role"] for column in answer["layout"]["columns"]]
    assert roles[:4] == ["ref", "ignore", "name", "effect"]
    assert target.modes("ref") == []


def test_one_bad_cell_stops_everything_unless_it_is_skipped(target):
    faulty, revision = PUMP.replace("9,2,4", "9,11,4"), target.project.revision
    [problem] = target.upload(faulty, expect=400)["problems"]
    assert (problem["level"], problem["row"], problem["column"]) == ("error", 3, "F") and "11" in problem["message"]
    assert (target.modes("ref"), target.project.revision) == ([], revision)
    target.upload(faulty, skip_invalid="true")
    assert target.ratings()[1] == ("2", "pump", "9", "", "4")


def test_a_failure_while_storing_leaves_nothing_behind(target, monkeypatch):
    monkeypatch.setattr(opinions, "store_ratings", lambda *arguments, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        target.upload(PUMP)
    assert (target.modes("ref"), target.project.members.count()) == ([], 1)


def test_an_unusable_file_is_refused_even_with_skip_invalid(target):
    causes = {b"": "empty", b"PK\x03\x04 cut": "corrupt", b"\x1f\x8b cut": "damaged", b"a,b\nc,d\n": "No FMEA table"}
    for content, cause in causes.items():
        assert cause in target.upload(content, skip_invalid="true", expect=400)["detail"]


def test_importing_again_updates_by_id_and_wipes_nothing(target):
    target.upload(PUMP)
    assert counts(target.upload(PUMP), "failure_modes") == (0, 0, 3)
    answer = target.upload("ID,Failure mode,Effect,S,O,D\n2,Shaft cracks,Line stops,,5,\n")
    assert counts(answer, "failure_modes") == counts(answer, "ratings") == (0, 1, 0)
    assert target.modes("item", "effect", "cause", "version")[1] == ("Pump", "Line stops", "Fatigue", 2)
    assert target.ratings()[1] == ("2", "pump", "9", "5", "4")
    edit = Event.objects.get(project=target.id, kind="failure_mode", verb="changed")
    assert edit.changes == [["effect", "", "Line stops"]]


def test_without_ids_rows_are_known_by_their_text_and_identical_ones_by_their_order(target):
    rows = "Item,Failure mode,Cause,S,O,D\nPump,Leak,Wear,7,3,2\nPump,Leak,Wear,4,4,4\nPump,Leak,Heat,5,5,5\n"
    target.upload(rows)
    answer = target.upload(rows.replace("4,4,4", "4,4,9") + "Pump,Leak,Wear,1,1,8\n")
    assert counts(answer, "failure_modes") == (1, 0, 3)
    assert [rating[4] for rating in target.ratings()] == ["2", "9", "5", "8"]


def test_a_repeated_id_is_two_failure_modes_on_every_import(target):
    rows = HEADER + "7,Pump,Leak,Wear,7,3,2\n7,Pump,Leak,Heat,4,4,4\n"
    target.upload(rows)
    assert counts(target.upload(rows), "failure_modes") == (0, 0, 2)
    assert target.modes("ref", "cause") == [("7", "Wear"), ("7 (2)", "Heat")]


def test_a_reworded_row_among_rows_that_agree_is_an_edit_with_a_warning(target):
    target.upload(PUMP)
    answer = target.upload(PUMP.replace("Seal leaks", "Oil escapes"))
    assert counts(answer, "failure_modes") == (0, 1, 2) and "reworded" in messages(answer)


def test_another_worksheet_with_the_same_ids_overwrites_nothing_unless_asked(target):
    other = HEADER + "1,Oven,Door jams,Soot,5,5,5\n2,Oven,Fan stops,Dust,6,6,6\n"
    target.upload(PUMP)
    assert counts(target.upload(other, id_clashes="replace", dry_run="true"), "failure_modes") == (0, 2, 0)
    answer = target.upload(other)
    assert answer["id_clashes"] == 2 and '"Seal leaks"' in messages(answer)
    assert target.modes("ref", "name")[::3] == [("1", "Seal leaks"), ("FM1", "Door jams")]
    assert counts(target.upload(other), "failure_modes") == (0, 0, 2)


def test_a_row_inserted_into_a_numbered_list_moves_nobodys_ratings(target):
    target.upload(PUMP)
    rows = ["1,Pump,Seal leaks,Wear,7,3,2", "2,Pump,Shaft bends,Fatigue,1,1,1", "3,Pump,Shaft cracks,Fatigue,9,2,4"]
    answer = target.upload(HEADER + "\n".join([*rows, "4,Inlet,Filter clogs,Dirt,3,5,6"]))
    assert counts(answer, "failure_modes") == counts(answer, "ratings") == (1, 0, 3)
    assert target.modes("ref", "name")[1::2] == [("2", "Shaft cracks"), ("FM1", "Shaft bends")]


def test_ids_that_a_worksheet_gains_replace_the_automatic_ones(target):
    target.upload("\n".join(line.partition(",")[2] for line in PUMP.splitlines()))
    target.upload(PUMP)
    assert target.modes("ref") == [("1",), ("2",), ("3",)]


def test_ids_that_a_spreadsheet_has_respelt_add_nothing(target):
    target.upload(PUMP)
    assert counts(target.upload(PUMP.replace("\n1,", "\n1.0,").replace("\n2,", "\n002,")), "failure_modes") == (0, 0, 3)


def test_the_same_worksheet_under_another_name_warns_of_a_second_expert(target):
    assert target.upload(PUMP)["problems"] == target.upload(PUMP)["problems"] == []
    assert "one more expert" in messages(target.upload(PUMP, "pump (1).csv", dry_run="true"))


def test_experts_are_matched_by_name_or_username_or_become_members(cast):
    target = own_project(cast.facilitator)
    members.update_member(cast.facilitator.access, cast.other_expert.member_id, name="Quality")
    names = ("expert  1", "Expert 2", "Supplier", "Facilitator 1")
    answer = target.upload(TEAM + "".join(f"Seal leaks,{name},7,3,2\n" for name in names))
    assert [each["outcome"] for each in answer["experts"]] == ["matched", "matched", "new", "joins_roster"]
    assert "not on the rating roster" in messages(answer) and cast.facilitator.access.rates
    assert [rating[1] for rating in target.ratings()] == ["Facilitator 1", "Expert 1", "Quality", "Supplier"]
    assert Member.objects.get(name="Supplier").user is None


def test_a_viewers_ratings_are_an_error_until_another_member_is_chosen(cast):
    target, rows = own_project(cast.facilitator), TEAM + "Seal leaks,Viewer 1,7,3,2\n"
    assert "a viewer cannot rate" in target.upload(rows, expect=400)["detail"]
    assert list(target.upload(rows, expert=f"Viewer 1={Target(cast.outsider).access.member.pk}", expect=400)) == [
        "expert"
    ]
    target.upload(rows, expert=f"Viewer 1={cast.expert.member_id}")
    target.upload(rows, expert="Viewer 1=new")
    assert [rating[1] for rating in target.ratings()] == ["Expert 1", "Viewer 1 (2)"]


def test_weights_and_team_decisions_come_in_and_a_missing_weight_column_changes_nothing(cast):
    target = own_project(cast.facilitator)
    members.update_member(cast.facilitator.access, cast.expert.member_id, detection_weight=Decimal("0.3"))
    rows = "Failure mode,Expert,S,O,D,Weight S\nSeal leaks,Expert 1,7,3,2,0.5\nSeal leaks,Team decision,9,,,\n"
    assert counts(target.upload(rows), "decisions") == (1, 0, 0)
    assert cast.expert.access.member.weights == (Decimal("0.5"), 1, Decimal("0.3"))
    assert counts(target.upload(rows), "decisions") == (0, 0, 1)
    assert counts(target.upload(rows.replace(",9,", ",8,")), "decisions") == (0, 1, 0)
    assert target.rankings()["rpn"][0]["score"] == 8 * 3 * 2


def test_a_closed_round_takes_failure_modes_but_no_ratings(cast):
    target = own_project(cast.facilitator)
    cast.close()
    assert "closed" in target.upload(TEAM + "Hose bursts,Expert 1,7,3,2\n", expect=409)["detail"]
    target.upload(TEAM + "Hose bursts,Expert 1,7,3,2\n", skip_invalid="true")
    assert (len(target.modes("ref")), target.ratings()) == (4, [])


def test_a_round_that_rerates_some_takes_ratings_for_those_and_for_new_ones(cast):
    target = own_project(cast.facilitator)
    cast.rate_all()
    cast.next_round(failure_modes=[cast.leak.pk])
    rows = TEAM + "Seal leaks,Expert 1,1,1,1\nFilter clogs,Expert 1,3,5,2\nHose bursts,Expert 1,2,2,2\n"
    [problem] = target.upload(rows + "Shaft cracks,Expert 1,1,1,1\n", expect=400)["problems"][:1]
    assert (problem["row"], "FM2 is not being re-rated" in problem["message"]) == (5, True)
    target.upload(rows)
    assert target.access.round.scope == [cast.leak.pk, target.project.failure_modes.get(name="Hose bursts").pk]


def test_an_archived_failure_mode_is_neither_duplicated_nor_rated(cast):
    target = own_project(cast.facilitator)
    failure_modes.take_step(cast.facilitator.access, cast.leak.pk, "archive")
    assert "FM1 is archived" in messages(target.upload(TEAM + "Seal leaks,Expert 1,7,3,2\n"))
    assert (len(target.modes("ref")), target.ratings()) == (3, [])


def test_a_suggested_scale_applies_only_when_chosen_and_while_nothing_is_rated(target):
    rows = "Failure mode,S,O,D\nLeak,5,3,2\n"
    preview = target.upload(rows, dry_run="true")
    assert (preview["scale"], preview["suggested_scale"]) == (10, 5) and "1 to 5" in messages(preview)
    target.upload(rows, scale=5)
    assert target.project.scale == 5
    assert target.upload(PUMP, expect=400)["suggested_scale"] == 10
    assert "new project" in target.upload(PUMP, scale=10, skip_invalid="true", expect=400)["detail"]


def test_text_that_is_too_long_is_an_error_at_its_cell(target):
    [problem] = target.upload(PUMP.replace("Wear", "x" * 10_001), expect=400)["problems"]
    assert (problem["row"], problem["column"]) == (2, "D") and "10,000" in problem["message"]


@pytest.mark.parametrize(("limit", "most"), [("FAILURE_MODES", 2), ("MEMBERS", 1), ("RATINGS_PER_ROUND", 8)])
def test_a_file_that_would_take_the_project_past_a_limit_is_refused(target, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    assert f"at most {most}" in target.upload(PUMP, skip_invalid="true", expect=400)["detail"]


def test_a_workbook_names_the_sheet_of_each_problem(target):
    answer = target.upload((LAYOUTS / "range_became_date.xlsx").read_bytes(), "dates.xlsx", expect=400)
    problem = answer["problems"][0]
    assert problem["sheet"] == answer["layout"]["sheet"] != "" and "date" in problem["message"]


def test_recommended_actions_become_actions_only_when_asked(target, monkeypatch):
    rows = "Failure mode,S,O,D,Recommended action\nLeak,7,3,2,Inspect\nCrack,9,2,4,inspect\nClog,3,5,6,Flush\n"
    assert target.upload(rows)["recommended_actions"] == 2 and not target.project.actions.exists()
    with monkeypatch.context() as patch:
        patch.setattr(limits, "ACTIONS", 1)
        assert "at most 1 actions" in target.upload(rows, with_actions="true", expect=400)["detail"]
    assert counts(target.upload(rows, with_actions="true"), "actions") == (2, 0, 0)
    assert [(each.name, each.links.count()) for each in target.project.actions.all()] == [("Inspect", 2), ("Flush", 1)]


@pytest.mark.parametrize("order", ["{0},{1},{2}\n", "{2},{0},{1}\n"])
def test_a_table_of_actions_adds_and_then_updates_them(cast, order):
    target, header = own_project(cast.facilitator), order.format("Action", "Cost", "Failure modes")
    answer = target.upload(header + order.format("Inspect", 100, "FM1; Filter clogs"))
    assert (answer["content"], counts(answer, "actions")) == ("actions", (1, 0, 0))
    [problem] = target.upload(header + order.format("Inspect", 150, "FM9"), expect=400)["problems"]
    assert problem["row"] == 2 and problem["column"] and "FM9" in problem["message"]
    assert counts(target.upload(header + order.format("Inspect", 150, "FM2")), "actions") == (0, 1, 0)
    action = cast.project.actions.get()
    assert (action.cost, action.links.count(), len(target.modes("ref"))) == (150, 3, 3)


def test_only_a_facilitator_imports(cast):
    for person, status in ((cast.expert, 403), (cast.viewer, 403), (cast.outsider, 404)):
        own_project(person).upload(PUMP, expect=status)
