"""Each expert is asked for an effect's severity once."""

import pytest
from playwright.sync_api import expect

from tests.browser.rating import tap
from tests.structure import brake, rate_effect, rate_row

pytestmark = [pytest.mark.browser, pytest.mark.standalone]


def severities(person, *effects):
    return [person.get(f"effects/{effect}/rating/")["severity"] for effect in effects]


@pytest.fixture
def it(stage):
    for mode in (stage.cast.leak, stage.cast.crack, stage.cast.clog):
        stage.cast.facilitator.call("delete", f"failure-modes/{mode.pk}/", expect=204)
    return brake(stage.cast)


def test_one_by_one_asks_for_each_effect_with_its_first_row_only(stage, it):
    cast = stage.cast
    page = stage.open(cast.expert, "rate")
    for cause, keys, asked, done in [("Rust", "31024", 2, 4), ("Dirt", "56", 0, 6), ("Fatigue", "17", 0, 8)]:
        expect(page.locator('[data-factor="occurrence"]')).to_contain_text(cause)
        expect(page.locator('[data-factor="severity"]:visible')).to_have_count(asked)
        page.keyboard.type(keys)
        expect(page.locator("#rated")).to_contain_text(f"{done} of 8 rated")
        expect(page.locator("#next-unrated")).to_be_in_viewport(ratio=1)
        stage.check(page)
        page.get_by_role("button", name="Next unrated").press("Enter")
    expect(page.locator("h1")).to_have_text("All rated. Thank you.")
    assert severities(cast.expert, it.noise, it.no_braking) == ["3", "10"]
    scores = {row["failure_mode"]: row["score"] for row in cast.facilitator.settled("ranking/")["results"]}
    assert scores == {it.rust: 80, it.dirt: 300, it.fatigue: 70}


def test_a_rated_effect_can_be_changed_from_any_of_its_rows_on_a_phone(stage, it):
    cast = stage.cast
    rate_effect(cast.expert, it.no_braking, 10)
    page = stage.open(cast.expert, "rate-mode", it.fatigue, phone=True)
    expect(page.locator(".factor:visible legend")).to_contain_text("Occurrence")
    tap(page, "severity", "Reason", 9)
    page.get_by_label("Reason for your severity rating").fill("There is a warning lamp")
    page.get_by_label("Reason for your severity rating").blur()
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    expect(page.locator('[data-part="steps"] button').first).to_have_text("S 9")
    stage.check(page)
    rating = cast.expert.get(f"effects/{it.no_braking}/rating/")
    assert (rating["severity"], rating["reason"]) == ("9", "There is a warning lamp")


def test_a_changed_text_is_shown_with_what_it_said_and_one_tap_keeps_the_rating(stage, it):
    cast = stage.cast
    rate_effect(cast.expert, it.no_braking, 10)
    rate_row(cast.expert, it.fatigue, occurrence=2, detection=3)
    page = stage.open(cast.expert, "rate-mode", it.fatigue)
    cast.facilitator.call("patch", f"effects/{it.no_braking}/", {"name": "Longer stopping distance"}, expect=200)
    expect(page.get_by_text("It said: “Loss of braking”")).to_be_visible()
    expect(page.get_by_text("Longer stopping distance").last).to_be_visible()
    expect(page.locator("#rated")).to_contain_text("2 of 8 rated")
    page.get_by_role("button", name="Confirm and go on").click()
    expect(page.locator("#rated")).to_contain_text("3 of 8 rated")
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    assert cast.expert.get(f"effects/{it.no_braking}/rating/")["done"]


def test_the_grid_has_a_line_for_each_effect_and_shows_the_last_round(stage, it):
    cast = stage.cast
    page = stage.open(cast.expert, "grid")
    expect(page.locator('.grid input[name="severity"]')).to_have_count(2)
    page.get_by_label("Severity Noise").focus()
    page.keyboard.type("3\n9-10\n2\n4\n5\n6\n1\n7\n")
    expect(page.locator("#rated")).to_contain_text("8 of 8 rated")
    stage.check(page)
    assert severities(cast.expert, it.noise, it.no_braking) == ["3", "9-10"]

    cast.next_round()
    page.goto(cast.url("grid"))
    expect(page.locator(".grid tbody tr").nth(1)).to_contain_text("Team, last round: 9.5")
    page.get_by_label("Detection FM4").press("Enter")
    expect(page.locator("#rated")).to_contain_text("2 of 8 rated")
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    assert cast.expert.get("progress/")["results"][0]["done"] == 1
    page.goto(cast.url("rate-mode", it.fatigue))
    expect(page.locator('[data-factor="severity"] .last-round')).to_contain_text("Team average: 9.5")
