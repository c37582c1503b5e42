import csv
import io
import json
from decimal import Decimal

import pytest

from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services import actions, discussion, members, ratings
from fmea_site.commands import rank
from tests.documents.studies import Target, own_project, rate_unevenly, rows_of, tell_a_whole_story, workbook
from tests.replay import replayed

FORMATS = ("xlsx", "csv", "json")
AWKWARD = [
    *("=1+1", "+1", "-2", "@SUM(A1)", "'=1+1", "{=1+1}", '"', "idem", "Total", "Approved by", "007", "6-8", "1,5; 2"),
    *("<r><t>x</t></r>", "<script>alert(1)</script> &amp; &P", "_x0041_", "http://example.invalid/", "#REF!"),
    *("bell\x07 and \x1b[31m\x0b escape", "two\r\nlines\tand\u2028more", "no\xa0break e\u0301\u200b 泵 🙂"),
    "long " * 1999 + "text.",
]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("format", FORMATS)
def test_export_then_import_gives_the_same_ranking_under_every_method(cast, format):
    rate_unevenly(cast)
    source, copy = own_project(cast.facilitator), Target(cast.outsider)
    data = source.download(f"export.{format}")
    assert copy.upload(data, f"study.{format}")["problems"] == []
    assert copy.rankings() == source.rankings()
    assert copy.ratings() == source.ratings()
    fields = (*TEXT_FIELDS, "saving", "extra")
    assert copy.modes(*fields) == source.modes(*fields)
    assert (copy.project.method, copy.project.conflict_level, copy.project.currency) == ("cfrpn", 3, "CHF")
    if format != "json":
        summary = source.upload(data, f"study.{format}")["summary"]
        assert all(tally["added"] == tally["updated"] == 0 for tally in summary.values())


def test_the_rank_command_ranks_an_export_like_the_project(cast, tmp_path, capfd):
    rate_unevenly(cast)
    source, file = own_project(cast.facilitator), tmp_path / "study.xlsx"
    file.write_bytes(source.download("export.xlsx"))
    for method, rows in source.rankings().items():
        assert rank.main([str(file), "--method", method, "--format", "json"]) == 0
        results = json.loads(capfd.readouterr().out)["results"]
        assert [row["score"] for row in results] == pytest.approx([row["score"] for row in rows])


@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_an_export_brings_its_scale_and_is_refused_by_a_project_rated_on_another(cast, format):
    cast.configure(scale=7)
    cast.expert.rate(cast.leak, "3:50%", 2, 3)
    source, copy, rated = own_project(cast.facilitator), Target(cast.outsider), Target(cast.outsider)
    data = source.download(f"export.{format}")
    copy.upload(data)
    assert copy.project.scale == 7 and copy.rankings() == source.rankings()
    rated.upload("Failure mode,S,O,D\nLeak,9,9,9\n")
    assert "1 to 7" in rated.upload(data, expect=400)["detail"]


@replayed
def type_awkward_texts(cast):
    lead = cast.facilitator
    cast.configure(name='=1+1 &P <b>"\x07\r\n泵/..')
    member = members.add_member(lead.access, name="=Expert 3")
    members.add_member(lead.access, name="Team decision")
    for text in AWKWARD:
        texts = dict.fromkeys(TEXT_FIELDS, text) | {"ref": text[:100].strip(), "extra": [["=Line", text]]}
        mode = cast.add_mode(**texts)
        ratings.save_rating(lead.access, mode.pk, {"severity": "5", "severity_reason": text}, member_id=member.pk)
        discussion.decide(lead.access, mode.pk, "detection", belief="2", reason=text)
        actions.add_action(lead.access, name=f"{text[:9000]}.", owner="=1+1", failure_modes=[mode.pk])
    cast.add_mode("No item, unlike the row above")


@pytest.mark.parametrize("format", FORMATS)
def test_text_stays_text_and_comes_back_to_the_letter(cast, format):
    type_awkward_texts(cast)
    source, copy = own_project(cast.facilitator), Target(cast.outsider)
    data = source.download(f"export.{format}")
    if format == "xlsx":
        cells = [cell for sheet in workbook(data) for row in sheet.iter_rows() for cell in row]
        assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    if format == "csv":
        cells = [cell for row in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")) for cell in row]
        assert "'=1+1" in cells and not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]

    assert copy.upload(data)["problems"] == []
    assert copy.modes(*TEXT_FIELDS, "extra") == source.modes(*TEXT_FIELDS, "extra")
    round = copy.access.round
    reasons = round.ratings.filter(member__name="=Expert 3").order_by("failure_mode")
    assert [each.severity_reason for each in reasons] == [each.reason for each in round.decisions.all()] == AWKWARD
    if format != "csv":
        linked = [
            list(each.project.actions.values_list("name", "owner", "failure_modes__ref")) for each in (source, copy)
        ]
        assert linked[0] == linked[1]


def test_a_csv_export_is_still_read_rightly_after_someone_has_tidied_it(cast):
    cast.rate_all()
    cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {"cause": "Wear"}, expect=200)
    source, copy, tidied = own_project(cast.facilitator), Target(cast.outsider), io.StringIO()
    rows = list(csv.reader(io.StringIO(source.download("export.csv").decode("utf-8-sig"))))
    kept = [index for index, header in enumerate(rows[0]) if header not in ("ID", "Conflict level", "Scale", "Flags")]
    rows[0] = [header.upper() for header in rows[0]]
    csv.writer(tidied, delimiter=";").writerows([row[index] for index in kept] for row in rows)
    copy.upload(tidied.getvalue())
    assert copy.ratings() == source.ratings() and copy.modes("extra") == [([],)] * 3


def test_a_workbook_brings_its_actions(cast):
    tell_a_whole_story(cast)
    copy = Target(cast.outsider)
    copy.upload(own_project(cast.facilitator).download("export.xlsx"))
    found = copy.project.actions.values_list("name", "cost", "owner", "status", "failure_modes__ref")
    assert list(found) == [
        ("Shot-peen the shaft", Decimal(500), "Expert 1", "done", "FM2"),
        ("Flush weekly", Decimal(80), "Maintenance", "proposed", "FM3"),
    ]


def test_a_rating_sheet_imports_as_that_experts_ratings_and_undoes_no_edit(cast):
    cast.configure(anonymous=True)
    cast.rate_all()
    book = workbook(own_project(cast.other_expert).download("rating-sheet.xlsx"))
    sheet = book["Ratings"]
    assert rows_of(sheet)[5][:6] == ["FM1", "Pump", "Seal leaks", "8", "6", "5"]
    assert {cell.number_format for cell in sheet[6][3:6]} == {"@"}
    sheet["D6"], sheet["E6"], sheet["F6"], sheet["G6"] = "6-8", "?", None, "Worn"
    cast.reveal()  # deals the aliases anew
    cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/", {"item": "Main pump"}, expect=200)

    project = own_project(cast.facilitator)
    answer = project.upload(saved(book), "back.xlsx")
    assert (answer["content"], answer["summary"]["members"]["added"]) == ("rating_sheet", 0)
    assert project.ratings()[:2] == [("FM1", "Expert 1", "7", "2", "5"), ("FM1", "Expert 2", "6-8", "?", "5")]
    assert project.modes("item")[0] == ("Main pump",)


@pytest.mark.parametrize("handed_on", [False, True])
def test_a_rating_sheet_belongs_to_whoever_writes_their_name_on_it(cast, handed_on):
    project = own_project(cast.facilitator)
    book = workbook(project.download("rating-sheet.xlsx", **{"member": cast.expert.member_id} if handed_on else {}))
    sheet = book["Ratings"]
    assert sheet["B2"].value == ("Expert 1" if handed_on else None)
    sheet["B2"], sheet["D7"], sheet["E7"], sheet["F7"] = "Supplier", 9, 2, 4
    project.upload(saved(book))
    assert project.ratings() == [("FM2", "Supplier", "9", "2", "4")]
