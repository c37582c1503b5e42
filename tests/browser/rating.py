"""Working the rating page."""

from playwright.sync_api import expect

from tests.cast import PASSWORD

SAVES = "**/api/**/rating/**"


def panel(page, factor):
    return page.locator(f'[data-factor="{factor}"]')


def ask(page, factor):
    """On a phone, turn to that question."""
    page.locator(f'[data-part="steps"] [title^="{factor.capitalize()}"]').first.click()


def tap(page, factor, *buttons):
    if page.viewport_size["width"] < 1000:
        ask(page, factor)
    for button in buttons:
        within = panel(page, factor)
        (
            within.locator(f'[data-level="{button}"]')
            if isinstance(button, int)
            else within.get_by_role("button", name=button, exact=True)
        ).click()


def stored(person, mode):
    rating = person.get(f"failure-modes/{mode.pk}/rating/")
    return rating["severity"], rating["occurrence"], rating["detection"]


def saved(page, person, mode):
    expect(page.locator(".save-state")).to_have_text("✓ Saved")
    return stored(person, mode)


def second_tab(page, url=None):
    tab = page.context.new_page()
    tab.goto(url or page.url)
    return tab


def sign_in(page, person):
    page.fill("[name=username]", person.name)
    page.fill("[name=password]", PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator(".account-menu summary")).to_have_text(person.name)
