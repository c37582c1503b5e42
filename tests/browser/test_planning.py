import pytest
from playwright.sync_api import expect

from assessments.models import Estimate, FailureMode
from tests.browser.worksheet.sheet import Sheet
from tests.planning import add_action

pytestmark = pytest.mark.browser


def test_estimates_from_a_phone_and_pasted_savings_become_an_adopted_plan(stage):
    cast = stage.cast
    cast.rate_all()
    add_action(cast, "Inspect weekly", cost=300, failure_modes=[cast.leak.pk, cast.crack.pk, cast.clog.pk])

    phone = stage.open(cast.expert, "estimate", phone=True)
    leak, crack, clog = phone.locator(".estimate").all()
    leak.get_by_role("button", name="Likely 60–80%").tap()
    leak.get_by_role("button", name="Adjust").tap()
    leak.get_by_label("At least, in per cent").fill("85")
    crack.get_by_role("button", name="Does not help").tap()
    clog.get_by_role("button", name="Even odds").tap()
    expect(phone.locator(".rated")).to_contain_text("3 of 3")
    clog.get_by_role("button", name="No estimate").tap()
    expect(phone.locator(".rated")).to_contain_text("2 of 3")
    assert [(float(each.low), float(each.high)) for each in Estimate.objects.order_by("id")] == [(0.85, 0.85), (0, 0)]
    stage.check(phone)

    page = Sheet(stage, cast.facilitator, "?column=saving").paste("1 000,50\r\n\r\n0\r\n").saved().page
    assert list(FailureMode.objects.values_list("saving", flat=True)) == [1000.5, None, 0]

    page.goto(cast.url("new-plan"))
    page.get_by_label("Budget, EUR").fill("300")
    page.get_by_role("button", name="Work it out").click()
    expect(page.locator("#curve svg")).to_be_visible()
    expect(page.locator("#steps")).to_contain_text("127.5")
    expect(page.locator("#missing")).to_contain_text("Filter clogs")
    expect(page.locator("#untouched")).to_contain_text("Shaft cracks")
    page.get_by_role("button", name="Adopt this plan").click()
    expect(page.get_by_label("Status: Inspect weekly")).to_have_value("planned")
