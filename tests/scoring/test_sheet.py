"""What the Worksheet page is told."""

import pytest

from assessments.services import members
from tests.sheet import adding, edit, held, sync
from tests.structure import brake, rate_effect


@pytest.mark.parametrize("holds_back", [False, True])
def test_not_a_byte_depends_on_the_others_while_blind(cast, holds_back):
    it, blind = brake(cast), cast.facilitator if holds_back else cast.expert
    members.update_member(cast.facilitator.access, cast.facilitator.member_id, rates=True)
    rate_effect(blind, it.noise, 4)
    before, stamp = blind.page("worksheet-sync").content, cast.project.stamp
    rating = {"do": "rate", "key": f"x{it.no_braking}", "values": {"severity": "10"}, "was": {}, "round": 1}
    edit(cast.other_expert, rating)
    if not holds_back:
        edit(cast.other_expert, {"do": "propose", "key": f"m{it.binds}", "values": {"effect": "Smoke"}})
        edit(cast.other_expert, {"do": "propose", "key": f"m{it.binds}", "values": {"cause": "Ice"}})
    cast.queue.run()
    assert (blind.page("worksheet-sync").content, cast.project.stamp) == (before, stamp)
    assert held(blind, "team") == {}
    cast.reveal()
    cast.queue.run()
    assert sorted(values[0] for values in held(blind, "team").values()) == [4, 10, 10, 10, 10]


def test_results_that_are_behind_say_so(cast):
    cast.rate_all()
    assert held(cast.facilitator, "standing")["behind"]
    cast.queue.run()
    assert not held(cast.facilitator, "standing")["behind"]
    assert held(cast.facilitator, "team")[str(cast.leak.pk)] == [7.5, 4, 5, 1]


@pytest.mark.parametrize("belief", ["3-6", "2:20% 9:50%", "4:10%", "1-3:30% 8:70%"])
def test_ones_own_value_is_the_teams_if_nobody_else_rated(cast, belief):
    cast.expert.rate(cast.leak, belief, 1, 1)
    cast.queue.run()
    cell = str(cast.leak.pk)
    assert held(cast.expert, "own")[cell][0][1] == pytest.approx(held(cast.facilitator, "team")[cell][0])


def test_only_what_differs_is_sent(cast):
    have = {name: bucket[0] for name, bucket in sync(cast.viewer)["buckets"].items()}
    assert sync(cast.viewer, have=have)["buckets"] == {}
    edit(cast.facilitator, adding("e~a", "root", name="Outlet"))
    assert {name[:7] for name in sync(cast.viewer, have=have)["buckets"]} == {"nodes.r", "nodes.e"}
    assert sync(cast.viewer, have=have | {"nodes.r999999": "old"})["buckets"]["nodes.r999999"] is None


def test_a_token_spares_the_comparison_until_something_changes(cast):
    def buckets(token):
        url = cast.url("worksheet-sync")
        return cast.facilitator.browser.post(url, {"token": token}, content_type="application/json").json()["buckets"]

    token = sync(cast.facilitator)["token"]
    assert buckets(token) == {}
    cast.expert.rate(cast.leak, 1, 2, 3)
    assert "standing" in buckets(token)
