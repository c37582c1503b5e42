import json
import threading

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from assessments.models import Rating
from documents.services.importing import opinions
from documents.views.progress import MEDIA_TYPE
from tests.cast import Cast
from tests.documents.studies import own_project, workbook

ROWS = b"Failure mode,S,O,D\n<b>Hose</b> bursts,7,3,2\n"


def send(person, **data):
    data["file"] = SimpleUploadedFile("pump.csv", ROWS)
    return person.browser.post(person.cast.url("import"), data, headers={"Accept": MEDIA_TYPE})


def lines_of(response):
    return [json.loads(line) for line in response.getvalue().splitlines() if line]


def test_the_page_previews_until_the_import_is_confirmed(cast):
    page = cast.facilitator.post("import", file=SimpleUploadedFile("pump.csv", ROWS)).content.decode()
    assert "&lt;b&gt;Hose&lt;/b&gt; bursts" in page and "<b>Hose" not in page
    assert cast.project.failure_modes.count() == 3
    cast.facilitator.post("import", file=SimpleUploadedFile("pump.csv", ROWS), confirm="true")
    assert cast.project.failure_modes.count() == 4
    assert cast.expert.page("import").status_code == 403


def test_ratings_that_share_a_cell_are_previewed_with_their_questions_and_imported(cast):
    rows = b"Failure mode,Handling,S/O/D,Requirement\nHose bursts,Close the main valve,7/3/2,REQ-4\n"
    page = cast.facilitator.post("import", file=SimpleUploadedFile("pump.csv", rows)).content.decode()
    assert "7/3/2" in page and "handling=action" in page
    cast.facilitator.post("import", file=SimpleUploadedFile("pump.csv", rows), confirm="true")
    rating = Rating.objects.get(failure_mode__name="Hose bursts")
    assert (rating.severity, rating.occurrence, rating.detection) == ("7", "3", "2")


def test_a_streamed_import_tells_its_steps_and_ends_whether_or_not_anyone_listens(transactional_db, queue, monkeypatch):
    cast = Cast(queue)
    with monkeypatch.context() as patch:
        patch.setattr(opinions, "store_ratings", lambda *arguments, **options: 1 / 0)
        *steps, last = lines_of(send(cast.facilitator, confirm="true"))
    assert steps[0] == {"step": "Reading the file…"} and list(last) == ["failure"]
    assert cast.project.failure_modes.count() == 3

    send(cast.facilitator, confirm="true").close()
    for thread in threading.enumerate():
        if thread.name == "import":
            thread.join(20)
    cast.add_mode("Needs the lock that the import held")
    assert cast.project.failure_modes.count() == 5


@pytest.mark.browser
def test_a_facilitator_pastes_corrects_imports_and_exports(stage):
    page = stage.open(stage.cast.facilitator, "import")
    page.fill("#pasted", "Failure mode\tS\tO\tD\tWhy\nHose bursts\t5\t3\t2\tAge\nValve sticks\t4\t12\t1\tRust\n")
    page.click("#use-pasted")
    expect(page.locator(".problems")).to_contain_text("Cell C3")
    expect(page.locator("#confirm")).to_be_disabled()
    page.select_option("#role-E", "cause")
    expect(page.locator("#additions")).to_contain_text("Rust")
    expect(page.locator("#suggested-scale")).to_have_count(0)  # the unread 12 leaves no ground for suggesting 1 to 5
    page.select_option("#scale", "5")
    expect(page.locator("#settings")).to_contain_text("Scale")
    page.select_option("#expert-1", label="Expert 2")
    page.check("#skip-invalid")
    expect(page.locator("#confirm")).to_be_enabled()
    stage.check(page)
    assert stage.cast.project.failure_modes.count() == 3

    page.click("#confirm")
    expect(page.locator("#outcome")).to_have_text("The import is done")
    project = own_project(stage.cast.facilitator)
    assert project.ratings() == [("FM4", "Expert 2", "5", "3", "2"), ("FM5", "Expert 2", "4", "", "1")]
    assert (project.project.scale, project.modes("cause")[-1]) == (5, ("Rust",))

    page.goto(stage.cast.url("export"))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download XLSX").click()
    assert workbook(download.value.path().read_bytes())["Ranking"]["D6"].value == "Hose bursts"
