import csv
import io
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.services import members, ratings
from scoring.services import recompute
from tests.documents.studies import (
    Target,
    every_word_in,
    own_project,
    rows_of,
    table_of,
    tell_a_whole_story,
    workbook,
)

FILES = ("export.xlsx", "export.csv", "export.json")
REAL_NAMES = ("Expert 1", "Expert 2", "Absent 1", "Facilitator 1", "Viewer 1")


def csv_rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_the_workbook_has_the_form_the_ranking_with_a_chart_and_the_conflicts(cast):
    cast.rate_all()
    book = workbook(own_project(cast.facilitator).download("export.xlsx"))
    assert book.sheetnames == ["FMEA", "Ranking", "Conflict", "Ratings", "Method"]
    assert rows_of(book["FMEA"])[8] == [
        "FM1",
        "Pump",
        None,
        "Seal leaks",
        None,
        8,
        None,
        None,
        4,
        None,
        5,
        160,
        "M",
        1,
    ]
    assert [(row[1], row[4]) for row in rows_of(book["Ranking"])[5:8]] == [("FM1", 150), ("FM2", 72), ("FM3", 30)]
    assert len(book["Ranking"]._charts) == 1
    assert rows_of(book["Conflict"])[4][3:7] == ["Seal leaks", 1, 4, 0]
    assert rows_of(book["Method"])[1][:2] == ["Method", "Average RPN (rpn)"]
    for sheet in book.worksheets[:4]:
        assert sheet.freeze_panes and sheet.auto_filter.ref and sheet.print_title_rows


def test_a_row_is_as_tall_as_its_text(cast):
    cast.add_mode("Hose bursts", effect="The pit floods and the pump motor stands in water. " * 3)
    sheet = workbook(own_project(cast.facilitator).download("export.xlsx"))["FMEA"]
    assert sheet.row_dimensions[11].height is None and sheet.row_dimensions[12].height > 60


def test_the_form_sets_the_ratings_after_an_action_beside_those_before(cast):
    tell_a_whole_story(cast)
    project = own_project(cast.facilitator)
    before, after = (
        next(row["record"]["rpn"] for row in project.rankings(round=number)["rpn"] if row["ref"] == "FM2")
        for number in (1, 2)
    )
    book = workbook(project.download("export.xlsx", method="rpn"))
    groups, header, *rows = rows_of(book["FMEA"])[6:]
    assert header.index("Rank") > groups.index("After actions")
    row, start = next(row for row in rows if row[0] == "FM2"), groups.index("After actions")
    assert (row[11], row[start + 3]) == (before, after) and after == 9 * 1 * 3
    assert rows_of(book["Estimates"])[3] == ["Shot-peen the shaft", "FM2", "Shaft cracks", "Expert 1", 0.6, 0.9]
    assert rows_of(book["Plan"])[4][:3] == ["Shot-peen the shaft", 500, "FM2 Shaft cracks"]


@pytest.mark.parametrize("saved_meanwhile", [False, True])
def test_an_export_never_hands_out_a_stale_ranking(cast, monkeypatch, saved_meanwhile):
    cast.rate_all()
    cast.queue.run()
    cast.expert.rate(cast.clog, 9, 9, 10)
    if saved_meanwhile:
        monkeypatch.setattr(recompute, "update_ranking", lambda round_id: None)
    row = csv_rows(own_project(cast.facilitator).download("export.csv"))[-1]
    assert (row["ID"], row["Rank"], row["Score"]) == ("FM3", "1", str(6 * 7 * 6))


def test_a_blind_round_is_closed_to_experts_but_the_round_before_is_not(cast):
    cast.rate_all()
    cast.next_round()
    cast.other_expert.rate(cast.leak, 1, 1, 1, severity_reason="A secret")
    ratings.save_importance(cast.other_expert.access, {"severity": "2:37% 3:63%"})
    for person in (cast.expert, cast.viewer):
        for route in FILES:
            person.call("get", route, expect=403)
            words = every_word_in(own_project(person).download(route, round=1))
            assert "Seal leaks" in words and "A secret" not in words and "2:37%" not in words
        assert person.page("download").status_code == person.page("report").status_code == 403
        assert b"A secret" not in person.page("report", round=1).content
    assert "A secret" not in every_word_in(own_project(cast.expert).download("rating-sheet.xlsx"))
    cast.expert.call("get", "rating-sheet.xlsx", {"member": cast.other_expert.member_id}, expect=403)
    cast.viewer.call("get", "rating-sheet.xlsx", expect=403)
    assert "A secret" in every_word_in(own_project(cast.facilitator).download("export.xlsx"))


def test_a_facilitator_who_rates_is_held_back_on_the_pages(cast):
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    cast.other_expert.rate(cast.leak, 1, 1, 1, severity_reason="A secret")
    assert b"still blind" in cast.facilitator.page("download", format="csv").content
    sheet = cast.facilitator.page("rating-sheet", member=cast.other_expert.member_id).getvalue()
    assert "A secret" not in every_word_in(sheet)
    file = SimpleUploadedFile("pump.csv", b"Failure mode,Expert,S,O,D,Severity reason\nSeal leaks,Expert 2,2,2,2,New\n")
    preview = cast.facilitator.post("import", file=file).content
    assert b"1 updated" in preview and b"A secret" not in preview


def test_an_anonymous_project_gives_out_no_name_in_any_file(cast):
    tell_a_whole_story(cast)
    cast.configure(anonymous=True)
    cast.reveal()
    askers = {cast.expert: {"round": 1}, cast.viewer: {}, cast.facilitator: {"aliases": "1"}}
    for person, query in askers.items():
        report = person.page("report", **query).content.decode().partition("<article")[2]
        for words in (report, *(every_word_in(own_project(person).download(route, **query)) for route in FILES)):
            assert re.search("Expert [ABC]", words) and not [name for name in REAL_NAMES if name in words]
    assert "Expert 1" in every_word_in(own_project(cast.facilitator).download("export.xlsx"))


def test_neither_order_nor_times_nor_a_facilitators_acts_give_an_alias_away(cast):
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    tell_a_whole_story(cast)
    cast.configure(anonymous=True)
    document = own_project(cast.expert).document(round=1)
    seats = table_of(document, "members")
    assert [seat["name"] for seat in seats] == [*(f"Expert {letter}" for letter in "ABCD"), "Viewer", "Facilitator"]
    assert {seat["role"] for seat in seats[:4]} == {"expert"} and len({seat["joined_at"] for seat in seats}) == 1
    assert [rater["id"] for rater in table_of(document, "snapshots")[0]["roster"]] == [1, 2, 3, 4]
    acts = [line["actor"] for line in table_of(document, "history") if line["actor"] != line["subject"]]
    assert {*acts, table_of(document, "decisions")[0]["decided_by"]} == {seats[-1]["id"]}
    assert "Impeller erodes" not in str(document)
    Target(cast.outsider).upload(own_project(cast.expert).download("export.json", round=1))


def test_a_file_name_holds_nothing_but_letters_digits_and_dashes(cast):
    cast.configure(name='../"Pump"\r\nSet-Cookie: a; 泵')
    response = cast.facilitator.call("get", "export.csv", expect=200)
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''Pump-Set-Cookie-a-%E6%B3%B5-round-1.csv"


def test_an_empty_project_exports(cast):
    empty = Target(cast.facilitator)
    assert csv_rows(empty.download("export.csv")) == []
    assert "FMEA" in workbook(empty.download("export.xlsx")).sheetnames
    assert workbook(empty.download("rating-sheet.xlsx")).sheetnames == ["Ratings", "How to rate"]
    assert Target(cast.outsider).upload(empty.download("export.json"))["stored"]


def test_the_report_shows_current_scores_and_escapes_text(cast):
    cast.add_mode("<script>alert(1)</script>")
    cast.rate_all()
    page = cast.facilitator.page("report").content.decode()
    assert "150.0" in page and "&lt;script&gt;alert" in page and "<script>alert" not in page
