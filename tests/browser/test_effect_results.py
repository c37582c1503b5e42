"""Discussing and deciding an effect's severity."""

import pytest
from playwright.sync_api import expect

from tests.scoring.test_effect_results import rated_brake
from tests.structure import rate_effect


@pytest.mark.parametrize("phone", [False, True])
def test_a_decision_goes_to_the_effect_that_was_opened_though_another_becomes_the_worst(stage, phone):
    cast = stage.cast
    it = rated_brake(cast)
    page = stage.open(cast.facilitator, "discuss", phone=phone)
    expect(page.locator("#agenda > li")).to_have_count(2)
    stage.check(page)
    page.goto(cast.url("cell", it.rust, "severity"))
    expect(page.locator("h1")).to_have_text("Loss of braking")
    page.get_by_label("The team's rating").fill("8")
    page.get_by_label("Why").fill("The car still stops")

    rate_effect(cast.expert, it.noise, 10)
    expect(page.locator(f"#effect-{it.noise}")).to_contain_text("Gives the severity")
    stage.check(page)
    page.get_by_role("button", name="Record the decision").click()
    expect(page.locator("#decision")).to_contain_text("The car still stops")
    assert cast.facilitator.get(f"effects/{it.no_braking}/decision/")["belief"] == "8"
    for name, *arguments in (["heatmap"], ["why", it.rust]):
        page.goto(cast.url(name, *arguments))
        stage.check(page)
