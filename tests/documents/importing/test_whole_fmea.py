"""What a project holds after the import of another's worksheet, from the page and over REST."""

import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from assessments import limits
from tests.assessments.worksheets.test_whole_fmea import STEPS
from tests.assessments.worksheets.writers import write
from tests.documents.studies import workbook

FAULTS = Path(__file__).parents[2] / "data" / "faults"
WHOLE = {"group": True, "tidy": True, "with_actions": True, "baseline": True, "all_sheets": True}


class Study:
    def __init__(self, person):
        self.api = person.api
        self.base = (
            f"/api/v1/projects/{self.api.post('/api/v1/projects/', {'name': 'New'}, format='json').json()['id']}/"
        )

    def take(self, file, status=200, **options):
        data = next(FAULTS.glob(f"{file}.*")).read_bytes() if isinstance(file, str) else file
        body = {"file": SimpleUploadedFile("file.dat", data), **options}
        answer = self.api.post(f"{self.base}import/", body, format="multipart")
        assert answer.status_code == status, answer.content
        return answer.json()

    def get(self, route):
        answer = self.api.get(self.base + route)
        return answer.getvalue() if answer.streaming else answer.json()

    def rows(self, route, *fields):
        return [tuple(map(each.get, fields)) for each in self.get(route)["results"]]

    def first_row_of(self, route, name):
        rows = workbook(self.get(route)).worksheets[0].iter_rows(values_only=True)
        return [cell for cell in next(row for row in rows if name in row) if cell is not None]


@pytest.fixture
def study(cast):
    return Study(cast.facilitator)


@pytest.mark.parametrize("route", ["export.xlsx", "form.xlsx?form=aiag4", "form.xlsx?form=imported"])
def test_forms_print_the_end_effect_the_class_and_the_outcome(study, route):
    study.take("after_action_and_end_effect", **WHOLE)
    cells = study.first_row_of(route, "Cable frays")
    assert all(text in " ".join(map(str, cells)) for text in ("Rider cannot stop", "CC", "Guide rounded and tested"))
    assert cells[cells.index(45) - 3 : cells.index(45)] == [9, 1, 5]
    assert study.rows("actions/", "status") == [("done",), ("proposed",)]


def test_ratings_after_an_action_survive_the_project_file_and_go_if_it_is_reopened(study, cast):
    study.take("after_action_and_end_effect", **WHOLE)
    copy = Study(cast.facilitator)
    copy.take(study.get("export.json"))
    assert 45 in copy.first_row_of("form.xlsx", "Cable frays")
    assert all("re-rated" not in each["message"] for each in copy.get("checks/")["results"])
    copy.api.patch(f"{copy.base}actions/{copy.rows('actions/', 'id')[0][0]}/", {"status": "planned"}, format="json")
    assert 45 not in copy.first_row_of("form.xlsx", "Cable frays")


def test_effects_out_of_step_keep_their_own_severities_and_import_again_unchanged(study, queue):
    study.take("staggered_effects_and_causes", **WHOLE)
    queue.run()
    assert sorted(study.rows("ranking/", "score")) == [(30,), (54,), (108,)]
    assert study.rows("effects/", "name") == [("Contents spoil",), ("Label stained",), ("Complaint",)]
    assert len(study.rows("failures/")) == 2
    again = study.take("staggered_effects_and_causes", **WHOLE)
    assert again["problems"] == [] and not any(each["added"] + each["updated"] for each in again["summary"].values())


def test_without_options_rows_are_flat_and_say_what_that_loses(study):
    answer = study.take("staggered_effects_and_causes")
    assert study.rows("failure-modes/", "effect")[:2] == [("Contents spoil\nLabel stained",)] * 2
    assert (
        len(study.rows("failures/")) == 3 and "lesser ones are left out: row 2, 4" in answer["problems"][0]["message"]
    )


def test_joined_sheets_give_the_tree_the_title_block_and_the_actions_and_are_undone(study):
    before = json.loads(study.get("export.json"))
    answer = study.take(write(STEPS, "xlsx"), **WHOLE)
    assert [each["use"] for each in answer["layout"]["tables"]] == ["rows", "joined", "joined"]
    elements = study.rows("elements/", "name", "id", "parent")
    top = elements[0][1]
    assert {name: parent for name, _id, parent in elements} == {"Cell": None, "Washer": top, "Lathe": top}
    assert ("Turn the shaft", "20 mm") in study.rows("functions/", "name", "requirement")
    assert study.get("")["header"] == {"fmea_number": "P-7", "customer": "Invented Ltd"}
    assert study.rows("actions/", "name", "due", "target_occurrence") == [("Add a rinse", "2027-03-31", 1)]
    assert study.api.post(f"{study.base}import/undo/", {}, format="json").status_code == 204
    after = json.loads(study.get("export.json"))
    assert [table for table in before if before[table] != after[table]] == ["exported_at", "history"]


def test_a_second_file_replaces_no_title_block_and_moves_no_row_unsaid(study):
    drawing = "Customer:|{}\nSubsystem|Item|Failure mode|S|O|D\n{}|Belt|Slips|5|2|3"
    study.take(write(drawing.format("First", "Drive")), tidy=True)
    said = " ".join(
        each["message"] for each in study.take(write(drawing.format("Other", "Lift")), tidy=True)["problems"]
    )
    assert "Left out of the file's: Customer" in said and "The file's differ: row 3" in said
    assert study.get("")["header"] == {"customer": "First"}


def test_a_problem_on_a_further_sheet_names_that_sheet(study):
    sheets = {"Pump": "Failure mode|S|O|D\nLeak|5|2|3", "Valve": f"Cause|Failure mode|S|O|D\n{'x' * 20_000}|Jam|4|2|3"}
    assert study.take(write(sheets, "xlsx"), 400, all_sheets=True)["detail"].startswith('Sheet "Valve", cell A2')


def test_corrections_are_remembered_for_the_same_titles_and_person_only_when_asked(study, cast):
    drawing = "Vika|Vakavuus|Yleisyys|Havaittavuus\n{}|Korkea|2|3"
    columns = ["A=name", "B=severity", "C=occurrence", "D=detection"]
    [question] = study.take(write(drawing.format("Leak")), 400, column=columns)["questions"]
    assert (question["factor"], question["words"]) == ("severity", {"Korkea": None})
    study.take(write(drawing.format("Leak")), column=columns, level="severity:Korkea=8")

    other, file = Study(cast.facilitator), write(f"Title\n|\n{drawing.format('Jam')}")
    other.take(file, 400)
    other.take(write(drawing.replace("Vika", "Osa").format("Jam")), 400, remembered=True)
    assert other.take(file, remembered=True)["recalled"]
    assert b"Jam" in other.get("export.csv") and b",8,2,3," in other.get("export.csv")
    Study(cast.expert).take(file, 400, remembered=True)


def test_a_reversal_is_asked_about_for_the_next_file_until_it_is_declined(study):
    def asked(**options):
        report = study.take(write("Failure mode|S|O|D\nLeak|1|2|3"), remembered=True, **options)
        return [answer["label"] for question in report["questions"] for answer in question["answers"]]

    assert asked(reverse="severity") == []
    assert asked() == asked() == ["Yes, reverse severity", "No, the highest is the worst"]
    assert asked(answered="reversed") == asked() == []


def test_more_actions_than_a_project_holds_stay_text_on_the_page(cast, monkeypatch):
    monkeypatch.setattr(limits, "ACTIONS", 1)
    file = SimpleUploadedFile("a.csv", write("Failure mode|S|O|D|Action\nJam|5|2|3|Weld\nRust|4|2|3|Paint"))
    cast.facilitator.post("import", file=file, confirm="true")
    assert (cast.project.actions.count(), cast.project.failure_modes.get(name="Jam").extra) == (0, [["Action", "Weld"]])


@pytest.mark.browser
@pytest.mark.parametrize("phone", [False, True])
def test_questions_are_answered_and_the_sheet_is_corrected_in_the_preview(stage, phone):
    drawing = "Fehler|Notiz|B|A|E\nPumpen\n<i>Leck</i>|Rost|hoch|2|3\nKlemmt|Staub|gering|4|1\nProbe|x|hoch|1|1"
    sheets = {"Werk": drawing, "Offen": "Failure mode|Effect\nRiss|Bruch"}
    file = {"name": "werk.xlsx", "mimeType": "text/plain", "buffer": write(sheets, "xlsx")}
    page = stage.open(stage.cast.facilitator, "import", phone=phone)
    page.set_input_files("#file", file)
    expect(page.locator("#confirm")).to_be_disabled()
    page.select_option("#role-C", "severity")
    expect(page.get_by_role("combobox", name="hoch")).to_have_value("8")
    stage.check(page)
    page.get_by_role("combobox", name="gering").select_option("2")
    page.get_by_role("button", name="No, leave them out").click()
    expect(page.locator("#questions")).not_to_contain_text("Offen")
    page.get_by_role("button", name="Use these levels").click()
    expect(page.locator("#additions")).to_contain_text("8")
    page.get_by_role("button", name="Yes, A is occurrence").click()
    expect(page.locator("#questions")).to_have_count(0)
    page.select_option("#role-B", "cause")
    page.select_option("#row-1-2", "section")
    page.select_option("#row-1-4", "skip")
    expect(page.locator("#additions")).not_to_contain_text("Klemmt")
    page.select_option("#row-1-4", "")
    expect(page.locator("#additions")).to_contain_text("Klemmt")
    page.select_option("#row-1-5", "skip")
    expect(page.locator(".cells .as-section")).to_have_text("Pumpen")
    expect(page.locator("#cells-1 .as-left_out").first).to_have_text("Probe")
    page.click("#confirm")
    expect(page.locator("#outcome")).to_have_text("The import is done")
    rows = stage.cast.project.failure_modes.values_list("item", "name", "cause", "ratings__severity")
    assert list(rows)[3:] == [("Pumpen", "<i>Leck</i>", "Rost", "8"), ("Pumpen", "Klemmt", "Staub", "2")]

    page.click("#start-over")
    page.set_input_files("#file", file | {"buffer": write({"Werk": drawing}, "xlsx")})
    expect(page.locator("#recalled")).to_be_visible()
    expect(page.locator("#questions")).to_have_count(0)
