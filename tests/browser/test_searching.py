import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_an_actions_list_of_failure_modes_is_searched_as_the_server_searches(stage):
    for number in range(20):
        stage.cast.add_mode(f"Fault {number}")
    stage.cast.add_mode("U\u0308berdruck, Größe, O’Ring")
    page = stage.open(stage.cast.facilitator, "new-action")
    page.locator("#find-mode").fill("überdruck GRÖSSE o'ring")
    expect(page.locator(".ticklist label:visible")).to_have_count(1)
