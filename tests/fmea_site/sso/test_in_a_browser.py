"""Chromium is on localhost and the provider on 127.0.0.1, so cookies and the security policy meet another site."""

from playwright.sync_api import expect

from assessments.services import invitations
from fmea_site.accounts.models import Identity


def set_out(page, path):
    page.goto(path)
    page.get_by_role("button", name="Continue with Company ID").click()


def test_a_wrong_state_a_wrong_audience_a_join_and_a_provider_that_is_down(stage, provider, settings):
    settings.PASSWORD_SIGN_IN = False
    page = stage.open(phone=True)
    way_in = page.get_by_role("link", name="Let me in")

    set_out(page, "/sign-in/")
    page.goto(way_in.get_attribute("href").replace("state=", "state=x"))
    expect(page.get_by_text("not started in this browser")).to_be_visible()

    provider.claims["aud"] = "another-client"
    set_out(page, "/sign-in/")
    way_in.click()
    expect(page.get_by_text("answer was not accepted")).to_be_visible()
    assert not Identity.objects.exists()

    provider.claims = {"sub": "subject-1", "name": "Expert 1"}
    set_out(page, invitations.path_of(invitations.invite(stage.cast.facilitator.access)))
    way_in.click()
    page.get_by_label("Name").fill("Expert 3")
    stage.check(page)
    page.get_by_role("button", name="Create a new account").click()
    page.wait_for_url(f"**/projects/{stage.cast.project_id}/**")
    assert Identity.objects.get().user.seats.get().name == "Expert 3"

    page.context.clear_cookies()
    provider.close()
    set_out(page, "/sign-in/")
    expect(page.get_by_text("The sign-on service is not answering")).to_be_visible()
