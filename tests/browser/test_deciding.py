"""Working down Discuss next, and a whole session without detection."""

import pytest
from playwright.sync_api import expect

from assessments.models import Project
from tests.browser.rating import tap
from tests.browser.worksheet.sheet import Sheet
from tests.matrices import matrix_of


def decided(cast):
    return {
        (each["failure_mode"], each["factor"]): (each["belief"], each["reason"])
        for each in cast.facilitator.get("decisions/")["results"]
    }


def test_one_key_accepts_an_average_that_somebody_gave_and_otherwise_asks_which_is_right(stage):
    cast = stage.cast
    cast.expert.rate(cast.leak, 10, 1, 3)
    cast.other_expert.rate(cast.leak, 4, 1, 3)
    cast.expert.rate(cast.clog, 3, 2, 2)
    cast.other_expert.rate(cast.clog, 3, 5, 3)
    cast.reveal()
    page = stage.open(cast.facilitator, "discuss")
    expect(page.locator("#agenda > li")).to_have_count(3)
    page.reload()
    stage.check(page)

    def entry(mode, factor):
        return page.locator(f"#entry-{mode.pk}-{factor}")

    expect(entry(cast.leak, "severity")).to_be_focused()
    page.keyboard.press("Enter")
    expect(entry(cast.leak, "severity").get_by_role("radio").first).to_be_focused()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Tab")
    page.keyboard.type("The guard holds\n")
    expect(entry(cast.clog, "occurrence")).to_be_focused()
    expect(entry(cast.leak, "severity")).to_have_count(0)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#latest")).to_contain_text("Detection")
    assert decided(cast) == {
        (cast.leak.pk, "severity"): ("4", "The guard holds"),
        (cast.clog.pk, "detection"): ("3", ""),
    }

    page.get_by_role("button", name="Withdraw it").click()
    expect(entry(cast.clog, "detection")).to_be_visible()
    assert len(decided(cast)) == 1


def test_a_number_that_is_no_longer_the_proposed_one_is_not_accepted_unasked(stage):
    cast = stage.cast
    cast.expert.rate(cast.leak, 8, 3, 5)
    cast.other_expert.rate(cast.leak, 8, 4, 5)
    page = stage.open(cast.facilitator, "cell", cast.leak.pk, "occurrence")
    page.route("**/pulse/", lambda route: route.abort())
    expect(page.locator("[data-pending]")).to_have_count(0)
    cast.other_expert.rate(cast.leak, 8, 10, 5)
    page.get_by_role("button", name="Accept 4").click()
    expect(page.get_by_text("it departs from the average, 7")).to_be_visible()
    assert decided(cast) == {}


@pytest.mark.parametrize("phone", [False, True])
def test_a_team_rates_two_factors_by_label_and_sees_the_class(stage, phone):
    cast = stage.cast
    cast.configure(scale=5, factors=2, acceptability=matrix_of(5), labels={"occurrence": list("EDCBA")})
    page = stage.open(cast.expert, "rate-mode", cast.leak.pk, phone=phone)
    expect(page.locator(".factor")).to_have_count(2)
    page.locator('[data-factor="severity"] [data-level="4"]').click()
    if phone:
        tap(page, "occurrence", "How sure")
    page.get_by_label("Or type Occurrence").fill("b")
    page.keyboard.press("Enter")
    expect(page.locator("#rated")).to_contain_text("2 of 6 rated")
    stage.check(page)
    cast.reveal()
    page.goto(cast.url("ranking"))
    expect(page.locator(f"#row-{cast.leak.pk} .priority")).to_have_text("U")
    stage.check(page)
    stage.check(stage.open(cast.facilitator, "matrix", phone=phone))


def test_the_worksheet_takes_labels_and_filters_an_understated_row_with_the_high_ones(stage):
    cast = stage.cast
    cast.configure(scale=5, factors=2, acceptability=matrix_of(5), labels={"occurrence": list("EDCBA")})
    cast.other_expert.rate(cast.leak, 5, 1, "")
    cast.reveal()
    sheet = Sheet(stage, cast.expert)
    sheet.click("severity").keys("5", "<Enter>").click("occurrence").keys("c", "<Enter>").saved()
    sheet.shows("class", ["U, unacceptable"])
    expect(sheet.page.locator('[data-column="detection"], [data-column="priority"]')).to_have_count(0)
    sheet.press("The team's")
    sheet.shows("class", ["T, tolerable, treat as high priority: the experts' own ratings reach it"])
    sheet.page.locator("#sheet-show").select_option("high")
    sheet.shows("failure", ["Seal leaks"])


def test_a_sheet_without_detection_is_imported_with_one_more_click(stage):
    page = stage.open(stage.cast.facilitator, "import")
    sheet = b"Failure mode,Severity,Probability\nBurns the skin,8,3\n"
    page.locator("input[type=file]").set_input_files({"name": "risks.csv", "mimeType": "text/csv", "buffer": sheet})
    page.get_by_role("button", name="Rank by severity and occurrence alone").click()
    expect(page.locator("#settings")).to_have_text("Factors: 3 → 2")
    page.locator("#confirm").click()
    expect(page.locator("#confirm")).to_have_count(0)
    assert Project.objects.get().factors == 2
