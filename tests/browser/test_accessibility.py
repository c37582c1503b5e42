"""axe on every page. Between them, the two passes cover wide and narrow, light and dark, filled and empty."""

import pytest
from playwright.sync_api import expect

from assessments.services import members, projects
from fmea_site.accounts.services import ensure_account
from tests.permissions.routes import MATRIX, ROUTES
from tests.permissions.world import World

pytestmark = [pytest.mark.browser, pytest.mark.standalone]

NOT_PAGES = {"health", "translations", "pulse", "project", "download", "rating-sheet"}
NOT_PAGES |= {"rate-cards", "worksheet-sync", "worksheet-borrow", "check-marks", "form-download", "release-download"}
PAGES = [route for route in ROUTES if not route.is_api and "get" in MATRIX[route.name] and route.name not in NOT_PAGES]
FOR_VISITORS = {"sign-in", "reset", "join", "setup"}


def faults_on(stage, page, url):
    page.goto(url)
    expect(page.locator("[data-pending], #sheet:not([data-ready])")).to_have_count(0)
    page.evaluate("document.querySelectorAll('main details').forEach(details => details.open = true)")
    return stage.faults_of(page)


@pytest.mark.parametrize("screen", [{}, {"phone": True, "dark": True}], ids=["wide and light", "phone and dark"])
def test_no_page_has_a_violation_or_scrolls_sideways(stage, screen, monkeypatch):
    cast = stage.cast
    monkeypatch.setattr(World, "settle", lambda world: None)  # here the real threads do that
    world = World(cast, "blind again", text=lambda text: f"{text} {'W' * 70}")  # like a pasted address
    members.update_member(cast.facilitator.access, cast.expert.member_id, name="W" * 70)
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    world.opine(cast.facilitator, "3:40% 4:60%")
    ensure_account(cast.facilitator.name, admin=True)
    cast.reveal()
    member, visitor = stage.open(cast.facilitator, **screen), stage.open(**screen)
    urls = {route.name: world.url(route) for route in PAGES}
    faults = []
    for name, url in urls.items():
        faults += faults_on(stage, visitor if name in FOR_VISITORS else member, url)
    assert not faults, "\n".join(faults)


def test_no_page_of_an_empty_project_has_a_violation(stage):
    cast = stage.cast
    cast.project_id = projects.create_project(cast.facilitator.user, name="Empty", rates=True).project.pk
    page = stage.open(cast.facilitator)
    faults = faults_on(stage, page, cast.url("ranking"))
    cast.facilitator.post("show-results")
    for route in PAGES:
        if route.parameters == ("project_id",):
            faults += faults_on(stage, page, cast.url(route.name))
    assert faults == []


def test_the_schema_browser_loads_under_the_content_security_policy(stage):
    page = stage.open()
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("Get own account")).to_be_visible()  # so long a list is drawn only as far as it is in view
    stage.check(page)
