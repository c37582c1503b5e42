"""A whole session, as a team would run it: each person in a browser of their own, one on a phone."""

from itertools import zip_longest

import pytest
from playwright.sync_api import expect

from tests.cast import PASSWORD

pytestmark = [pytest.mark.browser, pytest.mark.standalone]


def press(page, *names):
    for name in names:
        found = page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True))
        found.first.click()


def rate(page, name, levels, then="Next unrated"):
    """A phone moves on by itself."""
    expect(page.locator("h1")).to_have_text(name)
    is_phone = page.viewport_size["width"] < 1000
    for factor, level in zip_longest(("severity", "occurrence", "detection"), levels):
        if level:
            page.click(f'[data-factor="{factor}"] [data-level="{level}"]')
        elif is_phone:
            expect(page.locator(f'[data-factor="{factor}"]')).to_be_visible()
            press(page, "Keep it")
    if not is_phone:
        press(page, then)


def test_two_rounds_from_an_empty_project_to_an_agreed_ranking(stage):
    facilitator = stage.open(stage.cast.outsider)
    facilitator.goto("/")
    press(facilitator, "New project")
    facilitator.get_by_label("Name").fill("Valve study")
    press(facilitator, "Create project")
    expect(facilitator.get_by_text("No failure modes yet")).to_be_visible()
    facilitator.keyboard.type("Valve")
    for key in ("Tab", "Tab", *"Valve sticks", "Control+Enter", *"Spring breaks", "Enter"):
        facilitator.keyboard.press(key)
    expect(facilitator.locator("#sheet-saved")).to_have_text("✓ Saved")
    press(facilitator, "Meeting")
    room = facilitator.url
    press(facilitator, "Make a join link")
    link = facilitator.get_by_label("Link", exact=True).input_value()

    experts = [stage.open(phone=number == 0) for number in range(3)]
    for number, page in enumerate(experts, 3):
        page.goto(link)
        page.get_by_label("Your name").fill(f"Expert {number}")
        page.get_by_label("Choose a password").fill(PASSWORD)
        press(page, "Join")
    phone, second, third = experts
    for page, occurrence in zip(experts, (2, 8, 2), strict=True):
        rate(page, "Valve sticks", (7, occurrence, 5))
        rate(page, "Spring breaks", (6, 4, 5))
        expect(page.locator("h1")).to_have_text("All rated. Thank you.")
    expect(facilitator.get_by_text("3 of 3 finished")).to_be_visible()

    expect(second.get_by_role("link", name="Results")).to_have_count(0)
    second.goto(room.replace("/room/", "/ranking/"))
    expect(second.locator("h1")).to_have_text("Round 1 is still blind")
    stage.check(second)
    press(facilitator, "Reveal the ratings")
    expect(second.locator(".ranking .score")).to_have_text(["140.0", "120.0"])
    expect(facilitator.locator(".agenda")).to_contain_text("Rank 1 or rank 2")
    facilitator.get_by_role("link", name="Discuss and decide").click()
    press(facilitator, "Bring the room here")
    expect(phone.locator("h1")).to_have_text("Valve sticks")

    press(second, "Discuss next")
    second.get_by_role("link", name="Comment").click()
    second.get_by_label("Add a comment").fill("It stuck twice in the cold test.")
    press(second, "Send")
    expect(facilitator.locator("#comments")).to_contain_text("It stuck twice in the cold test.")
    facilitator.get_by_label("The team's rating").fill("3")
    facilitator.get_by_label("Why", exact=True).fill("The cold test is outside the specification.")
    press(facilitator, "Record the decision")
    expect(second.locator("#decision")).to_contain_text("The team decided: 3")

    facilitator.goto(room)
    press(facilitator, "Close the round")
    press(facilitator, "Start the next round")
    expect(phone.get_by_text("You, last round:").first).to_be_visible()
    stage.check(phone)
    for page in (second, third):
        page.goto(room.replace("/room/", "/rate/"))
    for page, levels in zip(experts, [(), (7, 3), ()], strict=True):
        rate(page, "Valve sticks", levels, then="Confirm and go on")
        rate(page, "Spring breaks", (6, 2), then="Confirm and go on")
        expect(page.locator("h1")).to_have_text("All rated. Thank you.")
    press(facilitator, "Reveal the ratings")
    expect(facilitator.locator("#review")).to_contain_text("Valve sticks")

    press(facilitator, "Between rounds")
    expect(facilitator.locator("tbody tr").first).to_contain_text("Valve sticks")
    expect(facilitator.locator("tbody tr").first).to_contain_text("up 1")
    press(phone, "See the ranking")
    expect(phone.locator(".ranking .score")).to_have_text(["105.0", "60.0"])
    press(phone, "1")
    expect(phone.locator(".ranking .score")).to_have_text(["120.0", "105.0"])
