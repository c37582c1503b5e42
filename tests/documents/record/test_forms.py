"""What the forms show, and that they come back through the import."""

import csv
import io
import random
import re
from datetime import date, datetime
from html import unescape
from types import SimpleNamespace

import pytest

from assessments.models.action import AFTER, DETAILS
from assessments.services import actions
from assessments.worksheets import form_cells as packed
from documents.services.forms import layout
from documents.services.workbook import fitting
from tests.documents.record.study import HEADER, act, change, form_lines, form_table, process_study, release
from tests.documents.studies import Target, every_word_in, own_project, rows_of, structure_of, workbook
from tests.structure import rate_row

WIDTHS = {"aiag_vda_design": 30, "aiag_vda_process": 32, "aiag4": 19}


def actions_of(target):
    fields = ("name", "description", "owner", "due", "status", *DETAILS)
    return {
        tuple(getattr(each, field) for field in fields): sorted(each.failure_modes.values_list("cause", flat=True))
        for each in target.project.actions.all()
    }


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_each_form_has_its_columns_and_the_page_shows_the_same_cells(cast):
    process_study(cast)
    for form, width in WIDTHS.items():
        data = own_project(cast.facilitator).download("export.xlsx", form=form)
        (titles, lines), sheet = form_table(data), workbook(data).worksheets[0]
        assert len(titles) == width and all(titles)
        assert {type(line[titles.index("Severity (S)")]) for line in lines} == {int, type(None)}
        assert "DRAFT" in sheet["A2"].value
        page = cast.facilitator.page("form", form=form).text
        cells = re.findall(r"<td[^>]*>([^<]+)</td>", page[page.index("<tbody>") : page.index("</table>")])
        written = [cell for row in rows_of(sheet)[-len(lines) :] for cell in row if cell is not None]
        assert list(map(unescape, cells)) == [
            str(each.date() if isinstance(each, datetime) else each) for each in written
        ]


@pytest.mark.parametrize("values", [(date(2030, 1, 1),), ("Yes, sure",), ("A text of some length",)])
def test_a_flat_title_has_room_for_its_longest_word(values):
    column = SimpleNamespace(key="owner", title="Product characteristic")
    assert fitting.points(layout._width(column, values)) > 1.2 * fitting.width_of("characteristic") + 4


def test_a_row_has_a_line_for_each_action_with_its_status_and_targets(cast):
    it = process_study(cast)

    def lines_of(cause, *titles):
        return [tuple(line[each] for each in titles) for line in form_lines(cast) if line["Failure cause"] == cause]

    titles = "Prevention action", "Detection action", "Status", "new Occurrence (O)", "new Action Priority (AP)"
    assert lines_of("Rust", *titles) == [
        ("Coat the bore", None, "Decision pending", 2, "M"),
        (None, "Gauge each part", "Implementation pending", None, None),
        ("Design change: Use steel", None, "Not implemented", None, None),
    ]
    assert lines_of("Fatigue", "Remarks", "Process item", "Process step", "Function of the process item") == [
        (
            "No action needed: Proven in the field",
            "1 · Brake\nsystem",
            "10 · Caliper",
            "Stop the car\nRequirement: In 40 m",
        )
    ]
    assert lines_of("Dirt", "Failure effects", "Severity (S)")[0] == (
        "• Noise (S=4)\n• End user: Loss of braking (S=9)",
        9,
    )
    cast.close()
    actions.rerate(cast.facilitator.access)
    assert lines_of("Rust", "Status")[1] == ("Implementation pending",)
    for person in (cast.expert, cast.other_expert):
        rate_row(person, it.rust, detection=1)
    titles = "Status", "Detection (D)", "new Detection (D)", "Completion date"
    assert lines_of("Rust", *titles)[1] == ("Completed", 5, 1, datetime(2026, 1, 5))
    copy = Target(cast.facilitator)
    change(cast, f"actions/{it.gauge}/", target_detection=2)
    report = copy.upload(data := own_project(cast.facilitator).download("form.xlsx"), "form.xlsx")
    assert report["problems"] == []
    after = copy.project.actions.get(status="done").links.values_list(*AFTER)
    assert list(after) == [(9, 4, 1)]
    assert sum("Completed" in row for row in form_table(copy.download("form.xlsx"))[1]) == 1
    again = own_project(cast.facilitator).upload(data, "form.xlsx")
    assert [tally["added"] + tally["updated"] for tally in again["summary"].values()] == [0] * 5


@pytest.mark.parametrize("route", ["release", "export.xlsx"])
def test_a_form_comes_back_with_its_structure_header_and_actions(cast, route):
    process_study(cast)
    source, copy = own_project(cast.facilitator), Target(cast.facilitator)
    data = source.download(f"releases/{release(cast)['id']}/export.xlsx" if route == "release" else route)
    report = copy.upload(data, "form.xlsx")
    assert len(report["problems"]) == (route != "release")  # a workbook says which of its sheets was read
    assert (dict(copy.project.header), copy.project.form) == (HEADER, "aiag_vda_process")
    assert structure_of(copy) == structure_of(source)
    assert actions_of(copy) == actions_of(source)
    if route == "release":
        assert form_table(copy.download("form.xlsx")) == form_table(data)
        assert "4711" not in every_word_in(data)
        again = source.upload(data, "form.xlsx")
        assert [tally["added"] + tally["updated"] for tally in again["summary"].values()] == [0] * 5


@pytest.mark.parametrize("form", ["aiag_vda_design", "aiag4", "plain"])
def test_any_form_alone_gives_the_same_form_again(cast, form):
    process_study(cast)
    book = workbook(own_project(cast.facilitator).download("form.xlsx", form=form))
    for name in book.sheetnames[1:]:
        del book[name]
    copy = Target(cast.facilitator)
    assert copy.upload(data := saved(book), "form.xlsx")["problems"] == []
    assert form_table(copy.download("form.xlsx")) == form_table(data)


def test_what_is_edited_on_the_form_comes_in_and_a_fault_is_named_by_its_cell(cast):
    process_study(cast)
    book = workbook(own_project(cast.facilitator).download("form.xlsx"))
    at = {cell.value: cell for row in book["FMEA"].iter_rows() for cell in row}
    at["Rust"].value, at["Invented Ltd"].value, at["Pump study"].value = "Corrosion", "Other Ltd", "Brakes"
    at[datetime(2026, 1, 5)].value = date(2026, 2, 6)
    copy = Target(cast.facilitator)
    copy.upload(saved(book), "form.xlsx")
    assert dict(copy.project.header) == HEADER | {"company": "Other Ltd", "subject": "Brakes"}
    assert copy.project.actions.get(failure_modes__cause="Corrosion", status="done").completed_on == date(2026, 2, 6)
    occurrence, severity = at["Rust"].offset(0, 2), at["Rust"].offset(0, -2)
    occurrence.value, severity.value = 11, 5
    problems = Target(cast.facilitator).upload(saved(book), "form.xlsx", expect=400)["problems"]
    assert {f"{each['column']}{each['row']}" for each in problems} == {occurrence.coordinate, severity.coordinate}


def test_a_form_without_its_merged_cells_is_refused_since_its_rows_would_lose_their_items(cast):
    text = io.StringIO()
    csv.writer(text).writerows(rows_of(workbook(own_project(cast.facilitator).download("form.xlsx"))["FMEA"]))
    assert "lost its merged cells" in Target(cast.facilitator).upload(text.getvalue(), expect=400)["detail"]


def test_an_old_or_edited_form_says_what_it_does_to_the_projects_actions(cast):
    it, mine = process_study(cast), own_project(cast.facilitator)
    book = workbook(mine.download("form.xlsx"))
    next(
        cell for row in book["FMEA"].iter_rows() for cell in row if cell.value == "Ask the supplier"
    ).value = "Ask them"
    change(cast, f"actions/{it.gauge}/", evidence="Report 13")
    report = mine.upload(saved(book), "form.xlsx", dry_run=True)
    assert [(each["name"], each["changes"]) for each in report["edits"]] == [
        ("Action: Gauge each part", [{"field": "evidence", "old": "Report 13", "new": "Report 12"}])
    ]
    assert '"Ask them" is added, and "Ask the supplier" stays' in report["problems"][-1]["message"]


def test_on_the_imported_form_the_projects_own_values_take_the_place_of_the_files(cast):
    target = Target(cast.facilitator)
    lines = [
        "Failure mode,S,Class,O,D,Recommended action,Actions taken,Revised O",
        "Leak,8,CC,3,4,Weld it,Welded,2",
        "Burn,9,CC,2,2,Cool it,,",
    ]
    target.upload("\n".join(lines), with_actions=True)
    api, row, action = cast.facilitator.api, target.project.failure_modes.last(), target.project.actions.last()
    api.patch(f"{target.url}failure-modes/{row.pk}/", {"special_characteristic": "SC"})
    api.patch(f"{target.url}actions/{action.pk}/", {"status": "done", "evidence": "Fan fitted"})
    assert form_table(target.download("form.xlsx", form="imported"))[1] == [
        ["Leak", 8, "CC", 3, 4, "Weld it", "Welded", 2],
        ["Burn", 9, "SC", 2, 2, "Cool it", "Fan fitted", None],
    ]


def test_any_text_comes_out_of_a_packed_cell_as_it_went_in():
    rng = random.Random(1)
    bits = [
        "3 · ",
        "·",
        "› ",
        "• ",
        "End user: ",
        "Man:",
        "Man",
        "Requirement: x",
        "\n",
        "\u2060",
        "(S=4)",
        "(not rated)",
        "a",
        " ",
    ]

    def text():
        return "".join(rng.choices(bits, k=rng.randint(1, 4))).strip() or "b"

    for _turn in range(500):
        path = tuple((rng.choice(["", "1.2"]), text()) for _level in range(rng.randint(1, 3)))
        assert packed.read_path(packed.path_text(path)) == path
        effects = [(text(), rng.choice(["", "end_user"]), rng.choice([None, 7])) for _each in range(rng.randint(1, 3))]
        stated = [(name, where, str(level or "") if len(effects) > 1 else None) for name, where, level in effects]
        assert packed.read_effects(packed.effects_text(effects)) == stated
        name, more, kind = text(), text(), rng.choice(["", "man"])
        above, below = packed.split_line(
            packed.with_line(packed.guarded(name), packed.REQUIREMENT, more), packed.REQUIREMENT
        )
        assert (packed.plain(above), below) == (name, more)
        assert packed.read_work_element(packed.work_element_text(name, kind)) == (kind, name)


def test_the_imported_form_has_the_files_columns_with_todays_values(cast):
    target = Target(cast.facilitator)
    assert cast.facilitator.api.get(f"{target.url}export.xlsx", {"form": "imported"}).status_code == 400
    titles = [
        "Zone",
        "Process step",
        "Potential failure mode",
        "Effects",
        "SEV",
        "Cause",
        "OCC",
        "DET",
        "RPN",
        "AP",
        "Recommended action",
    ]
    rows = [
        "B,Weld,Cold joint,Leak,8,Low current,3,4,96,L,Log the current",
        "A,Paint,Runs,Looks,2,Too wet,2,2,8,L,",
        "B,Weld,Burn,Hole,9,Slow feed,2,2,36,L,",
    ]
    target.upload("\n".join([",".join(titles), *rows]))
    row = target.project.failure_modes.first().pk
    cast.facilitator.api.put(
        f"{target.url}failure-modes/{row}/decisions/occurrence/", {"belief": "9", "reason": "Data"}
    )
    assert form_table(target.download("export.xlsx", form="imported")) == (
        titles,
        [
            ["B", "Weld", "Cold joint", "Leak", 8, "Low current", 9, 4, 288, "H", "Log the current"],
            ["A", "Paint", "Runs", "Looks", 2, "Too wet", 2, 2, 8, "L", None],
            ["B", "Weld", "Burn", "Hole", 9, "Slow feed", 2, 2, 36, "L", None],
        ],
    )


def test_a_long_text_has_the_height_that_it_needs_on_every_sheet(cast):
    cast.rate_all()
    long = " ".join(f"word{number}" for number in range(1200))[:9000].strip()
    change(cast, f"failure-modes/{cast.leak.pk}/", cause=long, name="泄漏" * 1500)
    act(cast, long, [cast.leak.pk])
    mine, seen = own_project(cast.facilitator), set()
    for data in (mine.download("export.xlsx"), mine.download("form.xlsx", form="aiag_vda_process")):
        for sheet in workbook(data):
            widths = {
                at: each.width for each in sheet.column_dimensions.values() for at in range(each.min, each.max + 1)
            }
            bottoms = {(each.min_row, each.min_col): each.max_row for each in sheet.merged_cells.ranges}
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                if cell.value in (long, "泄漏" * 1500) and cell.alignment.wrap_text:
                    rows = range(cell.row, bottoms.get((cell.row, cell.column), cell.row) + 1)
                    heights = [sheet.row_dimensions[row].height for row in rows]
                    assert max(heights) <= 409
                    assert sum(heights) >= fitting.height_of(cell.value, widths[cell.column]) - 1, sheet.title
                    seen.add(sheet.title)
        assert Target(cast.facilitator).upload(data, "back.xlsx")["summary"]["failure_modes"]["added"] == 3
    assert seen == {"FMEA", "Ranking", "Conflict", "Ratings", "Actions"}


@pytest.mark.parametrize("name", ["O&G pumps", "R&D &[Picture] &P &8", "&G" * 100])
def test_a_projects_name_stays_text_in_the_footer(cast, name):
    cast.configure(name=name)
    for footer in re.findall(
        r"<oddFooter>(.*?)</oddFooter>", every_word_in(own_project(cast.facilitator).download("form.xlsx"))
    ) or [""]:
        left = re.sub(r"&(&)|&8", r"\1", re.fullmatch(r"&L&8 (.*)&C&8 Draft.*&P of &N", unescape(footer))[1])
        assert left == name or (left.endswith("…") and name.startswith(left[:-1]))


def test_no_merged_cell_crosses_a_page_and_each_page_repeats_what_its_rows_are_under(cast):
    target = Target(cast.facilitator, form="aiag_vda_design")
    rows = [f"Pump,Leaks,Fire,9,Cause {number} {'and so on ' * 12},3,4" for number in range(90)]
    target.upload("\n".join(["Item,Failure mode,Effect,S,Cause,O,D", *rows]), group=True)
    sheet = workbook(data := target.download("form.xlsx"))["FMEA"]
    breaks = [each.id for each in sheet.row_breaks.brk]
    assert breaks and all(sheet.cell(row + 1, 11).value == "Leaks" for row in breaks)
    assert not any(each.min_row <= row < each.max_row for each in sheet.merged_cells.ranges for row in breaks)
    copy = Target(cast.facilitator)
    copy.upload(data, "form.xlsx")
    assert structure_of(copy) == structure_of(target)


def test_the_report_shows_effects_and_controls_and_as_many_rows_as_are_asked_for(cast):
    cast.rate_all()
    change(
        cast,
        f"failure-modes/{cast.leak.pk}/",
        effect="Flooding",
        prevention="Hard faces",
        detection_controls="Drip tray",
    )
    short, whole = (cast.facilitator.page("report", rows=rows) for rows in (2, "all"))
    assert all(words in short.text for words in ("Flooding", "Hard faces", "Drip tray", "the highest 2 of 3 rows"))
    assert (len(short.context["rows"]), len(whole.context["rows"])) == (2, 3)
