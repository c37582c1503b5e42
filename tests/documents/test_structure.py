"""Workbooks, tables, rating sheets and the report of a project with a structure, and importing them."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

from assessments.models import Project
from fmea_site.commands import rank
from tests.documents.studies import Target, own_project, rows_of, structure_of, tell_a_structured_story, workbook
from tests.documents.test_round_trips import saved
from tests.structure import effects_of

FOREIGN = """Item,Failure mode,Effect,Cause,S,O,D
Caliper,Binds,Loss of braking,Rust,10,2,3
Caliper,binds,loss of braking,Dirt,10,3,3
Caliper,Binds,Fire,Ice,10,4,3
Hose,Bursts,Loss of braking,Age,7,5,3
"""


@pytest.fixture
def it(cast):
    return tell_a_structured_story(cast)


@pytest.fixture
def source(cast, it):
    return own_project(cast.facilitator)


def table(source):
    return list(csv.DictReader(io.StringIO(source.download("export.csv").decode("utf-8-sig"), newline="")))


def as_csv(lines):
    text = io.StringIO()
    writer = csv.DictWriter(text, lines[0])
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue()


def line_of(lines, ref, expert="Expert 1"):
    return next(line for line in lines if (line["ID"], line["Expert"]) == (ref, expert))


def sheet_of(book, name, first):
    header, *rows = [row for row in rows_of(book[name]) if any(row)]
    while header[0] != first:
        header, *rows = rows
    return [dict(zip(header, row, strict=True)) for row in rows]


def severity(person, effect):
    return person.get(f"effects/{effect}/rating/")["severity"]


def changes_nothing(answer):
    return answer["problems"] == [] and not any(each["added"] or each["updated"] for each in answer["summary"].values())


@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_an_export_comes_back_with_its_structure_and_ranking(cast, source, format):
    Project.objects.filter(pk=source.id).update(columns=["Station", "Remarks"])
    cast.add_mode("Seal leaks", item="Pump", extra=[["Remarks", "Its own"]])
    data, copy, before = source.download(f"export.{format}"), Target(cast.outsider), structure_of(source)
    assert copy.upload(data)["problems"] == []
    assert structure_of(copy) == before and copy.rankings() == source.rankings()
    assert (copy.project.columns, copy.modes("extra")) == (["Station", "Remarks"], source.modes("extra"))
    for target in (source, copy):
        assert changes_nothing(target.upload(data)) and structure_of(target) == before
    assert Target(cast.outsider).upload(copy.download("export.json"))["stored"]


def test_the_rank_command_gives_a_row_its_worst_effect(source, tmp_path, capfd):
    (file := tmp_path / "study.xlsx").write_bytes(source.download("export.xlsx"))
    for method, rows in source.rankings().items():
        assert rank.main([str(file), "--method", method, "--format", "json"]) == 0
        results = json.loads(capfd.readouterr().out)["results"]
        assert [row["score"] for row in results] == pytest.approx([row["score"] for row in rows])
        assert [row["flags"] for row in results] == [row["flags"] for row in rows]


def test_the_documents_show_each_effects_severity_and_tell_siblings_apart(cast, source):
    book = workbook(source.download("export.xlsx"))
    rust = next(row for row in sheet_of(book, "FMEA", "ID") if row["Cause"] == "Rust")
    assert (rust["Effect"], rust["S"]) == ("Noise (S 4)\nLoss of braking (S 9)", 9)
    further = [rust[key] for key in ("Requirement", "4M type", "Special characteristic", "Filter code", "Remarks")]
    assert further == ["=12 kN", "Material", "CC", "007", "=See test 4"]
    ranked = [row["Cause"] for row in sheet_of(book, "Ranking", "Rank") if row["Failure mode"] == "Piston binds"]
    assert ranked == ["Dirt", "Rust"]
    assert [(row["Failure modes"], row["Causes"]) for row in sheet_of(book, "Effects", "Effect")] == [(1, 2), (2, 3)]
    gaps = {row["Failure mode"]: row["Severity"] for row in sheet_of(book, "Conflict", "Rank")}
    assert (gaps["Effect: Noise"], gaps["Piston binds"]) == (6, None)
    assert "6 of 6 causes, of 5 failure modes" in [row[1] for row in rows_of(book["Method"])]
    report = " ".join(cast.facilitator.page("report").content.decode().split())
    assert "Loss of braking (S 9)" in report and "Only a squeal" in report and "Causes ranked" in report


def test_a_rating_sheet_asks_for_each_effect_once(cast, it, source):
    book = workbook(own_project(cast.expert).download("rating-sheet.xlsx"))
    asked = [(row["ID"], row["Severity"]) for row in sheet_of(book, "Ratings", "ID")][3:8]
    assert asked == [("[E1]", "8"), ("[E2]", "7-9"), ("FM4", None), ("FM6", None), ("FM5", None)]
    assert changes_nothing(source.upload(saved(book)))
    sheet = book["Ratings"]
    at = {row[0].value: row for row in sheet.iter_rows()}
    column = [cell.value for cell in at["ID"]].index("Severity")
    at["[E1]"][column].value = "1"
    source.upload(saved(book))
    assert (severity(cast.expert, it.noise), severity(cast.expert, it.no_braking)) == ("1", "7-9")

    at["FM4"][column].value = "2"
    [problem] = source.upload(saved(book), expect=400)["problems"]
    assert problem["row"] == at["FM4"][0].row and "does not say which" in problem["message"]
    at["FM4"][column].value = None
    cast.facilitator.call("patch", f"effects/{it.noise}/", {"name": "Fire"}, expect=200)
    assert source.upload(saved(book), expect=400)["problems"][0]["row"] == at["[E1]"][0].row


def test_a_rating_sheet_of_older_texts_leaves_the_mark(cast, it, source):
    sheet = own_project(cast.expert).download("rating-sheet.xlsx")
    cast.facilitator.call("patch", f"failure-modes/{it.rust}/", {"cause": "Frost"}, expect=200)
    book = workbook(sheet)
    at = {row[0].value: row for row in book["Ratings"].iter_rows()}
    at["FM4"][[cell.value for cell in at["ID"]].index("Occurrence")].value = "9"
    source.upload(saved(book))
    rating = cast.expert.get(f"failure-modes/{it.rust}/rating/")
    assert (rating["occurrence"], rating["changed_since_rated"]) == ("9", ["occurrence", "detection"])


def test_a_changed_text_changes_that_row_alone_and_marks_its_ratings(cast, it, source):
    lines = table(source)
    line_of(lines, "FM4")["Effect"] = "Loud noise\nLoss of braking"
    line_of(lines, "FM5").update({"Cause": "Overload", "Detection": "9"})
    line_of(lines, "[E2]")["Severity"] = "10"
    source.upload(as_csv(lines))
    (loud, shared), siblings = effects_of(cast, it.rust), effects_of(cast, it.dirt)
    assert siblings == [it.noise, it.no_braking] and loud != it.noise and shared == it.no_braking
    rating = cast.expert.get(f"effects/{loud}/rating/")
    assert (rating["severity"], rating["changed_since_rated"], severity(cast.expert, shared)) == ("8", True, "10")
    assert cast.expert.get(f"failure-modes/{it.fatigue}/rating/")["changed_since_rated"] == ["occurrence"]


def test_a_copied_line_is_another_cause(cast, it, source):
    lines = table(source)
    source.upload(as_csv([*lines, line_of(lines, "FM4") | {"ID": "FM9", "Cause": "Ice"}]))
    assert source.modes("cause")[3:] == [("Rust",), ("Dirt",), ("Ice",), ("Fatigue",)]
    assert source.project.failure_modes.get(ref="FM9").failure_id == it.binds


def test_a_damaged_structure_is_refused_by_place(cast, source):
    faults = [
        ("FM4", "Expert 1", "Structure: effects", "E1 E7", "no line has that ID"),
        ("FM4", "Expert 1", "Structure: element", "P9", "no line has that ID"),
        ("FM4", "Expert 1", "Effect", "Something else", "Write the same in both"),
        ("FM4", "Expert 1", "Cause: 4M type", "Moon", "must be one of"),
        ("FM5", "Expert 1", "Severity", "3", "share one severity"),
        ("[E1]", "Expert 1", "Occurrence", "3", "severity alone"),
        ("[P1]", "", "Structure: element", "P2", "circle"),
    ]
    target, whole = Target(cast.outsider), table(source)
    for ref, expert, column, value, message in faults:
        lines = [dict(line) for line in whole]
        (line := line_of(lines, ref, expert))[column] = value
        problems = target.upload(as_csv(lines), expect=400)["problems"]
        assert message in problems[0]["message"] and (ref == "FM5" or problems[0]["row"] == lines.index(line) + 2)
        assert Target(cast.outsider).upload(as_csv(lines), skip_invalid="true")["stored"]
    assert not target.project.effects.exists()


def test_an_import_groups_as_its_preview_says_and_only_if_asked(cast):
    flat, grouped = Target(cast.outsider), Target(cast.outsider)
    assert flat.upload(FOREIGN)["grouping"] is None and flat.project.failures.count() == 4
    revision = grouped.project.revision
    preview = grouped.upload(FOREIGN, group="true", dry_run="true")["grouping"]
    assert (grouped.project.revision, grouped.modes("ref"), grouped.project.members.count()) == (revision, [], 1)
    for answer in (preview, grouped.upload(FOREIGN, group="true")["grouping"]):
        assert [answer[key] for key in ("effects", "failures", "conflicts")] == [1, 1, 1]
    assert grouped.modes("effect") == [("Loss of braking\nFire",)] * 3 + [("Loss of braking",)]
    assert [row["score"] for row in grouped.rankings()["rpn"]] == [120, 105, 90, 60]


def test_the_file_from_before_the_grouping_still_imports(cast):
    target = Target(cast.outsider)
    target.upload(FOREIGN, group="true")
    before = structure_of(target)
    assert changes_nothing(target.upload(FOREIGN, group="true"))
    [problem] = target.upload(FOREIGN.replace("Dirt,10", "Dirt,9"), expect=400)["problems"]
    assert problem["place"] == "Cell E3 (row 3)" and "10 in row 2" in problem["message"]
    target.upload(FOREIGN.replace("Ice,10", "Ice,4"))
    rated = target.access.round.ratings.filter(failure_mode__status="stand_in")
    assert dict(rated.values_list("failure_mode__name", "severity")) == {"Loss of braking": "10", "Fire": "4"}
    assert structure_of(target) == before


@pytest.mark.browser
@pytest.mark.parametrize("grouping", [True, False])
def test_the_import_page_groups_unless_that_is_unticked(stage, grouping):
    page = stage.open(stage.cast.facilitator, "import")
    page.fill("#pasted", FOREIGN.replace(",", "\t"))
    page.click("#use-pasted")
    expect(page.locator("#group")).to_be_checked()
    expect(page.locator("#grouping")).to_contain_text("1 repeated effect and 1 repeated failure mode")
    page.click("#grouping summary")
    stage.check(page)
    if not grouping:
        page.uncheck("#group")
        expect(page.locator("#grouping")).to_have_count(0)
    page.click("#confirm")
    expect(page.locator("#outcome")).to_have_text("The import is done")
    assert stage.cast.project.failures.count() == (5 if grouping else 7)


def test_rows_of_one_cause_are_still_told_apart_after_grouping_has_moved_them(cast):
    rows = ["Binds,Noise,Rust,3,1,1", "Binds,Smoke,Wear,5,2,1", "Binds,Smoke,Wear,3,3,1", "Binds,Heat,Ice,3,4,1"]
    target, file = Target(cast.outsider), "\n".join(["Failure mode,Effect,Cause,S,O,D", *rows])
    target.upload(file, group="true")
    assert target.modes("ref") == [("FM1",), ("FM3",), ("FM4",), ("FM2",)]
    summary = target.upload(file)["summary"]
    assert not any(each["added"] or each["updated"] for each in summary.values())
