import pytest
from playwright.sync_api import expect

from assessments.services import invitations, members
from tests.documents.studies import own_project

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("phone", [False, True])
def test_a_facilitator_merges_two_seats(stage, phone):
    cast = stage.cast
    cast.rate_all()
    page = stage.open(cast.facilitator, "member", cast.expert.member_id, phone=phone)
    stage.check(page)
    page.get_by_role("link", name="Merge with another seat").click()
    page.get_by_label("Which other seat").select_option(label="Expert 2")
    stage.check(page)
    page.get_by_role("button", name="Compare the seats").click()
    expect(page.locator("#clashes tbody tr")).to_have_count(3)
    stage.check(page)
    page.get_by_label("Whose answers stand").select_option(label="Expert 2")
    page.get_by_role("button", name="Merge the seats").click()
    expect(page.get_by_text("Expert 2 is merged into Expert 1.")).to_be_visible()
    assert cast.facilitator.settled("ranking/")["results"][0]["score"] == 8 * 6 * 5


@pytest.mark.parametrize("phone", [False, True])
def test_the_import_page_asks_what_to_do_with_a_removed_members_ratings(stage, phone):
    cast = stage.cast
    cast.rate_all()
    data = own_project(cast.facilitator).download("export.csv")
    members.remove_member(cast.facilitator.access, cast.other_expert.member_id)
    page = stage.open(cast.facilitator, "import", phone=phone)
    page.locator("#file").set_input_files({"name": "study.csv", "mimeType": "text/csv", "buffer": data})
    expect(page.get_by_label("Member for Expert 2")).to_have_value("")
    expect(page.locator("#confirm")).to_be_disabled()
    stage.check(page)
    page.get_by_label("Member for Expert 2").select_option("none")
    expect(page.locator("#confirm")).to_be_enabled()


@pytest.mark.parametrize("phone", [False, True])
def test_a_member_takes_a_seat_over(stage, phone):
    lead = stage.cast.facilitator
    seat = members.add_member(lead.access, name="Supplier")
    page = stage.open(stage.cast.expert, phone=phone)
    page.goto(invitations.path_of(invitations.invite(lead.access, member=seat.pk)))
    stage.check(page)
    page.get_by_role("button", name="Join as Expert 1").click()
    page.wait_for_url("**/rate/**")
    assert stage.cast.expert.member_id == seat.pk
