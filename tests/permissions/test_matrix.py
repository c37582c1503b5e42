"""Every URL × role × phase."""

import pytest

from tests.depth import share_of
from tests.permissions.routes import MATRIX, PHASES, ROLES, ROUTES
from tests.permissions.world import World, client_of, undone

# Valid bodies, where the input is checked before the finer rule and an empty one would end in 400.
BODIES = {
    "api:assignment": {"factors": ["severity"]},
    "api:comments": {"factor": "severity", "text": "x"},
    "api:estimate": {"low": 0, "high": 1},
    "api:effect-rating": {"severity": "7"},
    "api:rating": {"severity": "7"},
    "api:importance": {"severity": "7"},
    "api:action": {"status": "done"},
    "action-status": {"status": "done"},
    "answer-effect": {"step": "accept"},
    "move-round": {"step": "close"},
    "step-mode": {"step": "archive"},
}


def test_the_matrix_lists_every_url_and_no_other():
    assert sorted(route.name for route in ROUTES) == sorted(MATRIX)


def test_the_matrix_lists_every_method_of_the_api():
    for route in ROUTES:
        if route.is_api:
            offered = {
                method for method in ("get", "post", "put", "patch", "delete") if hasattr(route.view.cls, method)
            }
            assert offered == set(MATRIX[route.name]), route.name


def expected_refusal(route, method, role):
    if role == "nobody":
        return {401} if route.is_api else {"sign in"}
    hidden_plan = route.name == "api:plan" and method == "get"  # even that it exists would be news
    return {404} if (role == "outsider" and route.in_project) or hidden_plan else {403}


def outcome(world, route, method, person):
    client = client_of(person, route)
    cookies = client.cookies.copy()
    with undone():
        response = getattr(client, method)(
            world.url(route, person), BODIES.get(route.name) if method != "get" else None
        )
    client.cookies.update({name: morsel.copy() for name, morsel in cookies.items()})
    return "sign in" if response.get("Location", "").startswith("/sign-in/?next=") else response.status_code


@pytest.mark.parametrize("phase", PHASES)
def test_each_role_gets_in_exactly_where_the_matrix_says(cast, phase):
    world, wrong = World(cast, phase), []
    for role in ROLES:
        person = getattr(cast, role, None)
        for route in share_of(ROUTES, PHASES.index(phase), 3 * len(PHASES)):
            for method, audience in MATRIX[route.name].items():
                if route.name in ("sign-out", "setup", "reset") and person:
                    continue  # they end or replace the sign-in; fmea_site/test_accounts.py has them
                if not audience.admits(role, phase):
                    allowed = expected_refusal(route, method, role)
                elif route.name == "setup":
                    allowed = {404}  # there are accounts already
                elif route.name in ("sso-callback", "sso-name", "confirm-address"):
                    allowed = {400, 404}  # each needs an earlier step, which its own tests take
                else:
                    allowed = {200, 302} if method == "get" else {200, 201, 204, 302, 400, 409}
                if (status := outcome(world, route, method, person)) not in allowed:
                    wrong.append(f"{role} {method} {route.name}: {status}")
    assert not wrong, "\n".join(wrong)


def test_a_page_refuses_the_methods_that_the_matrix_does_not_list(cast):
    world = World(cast)
    statuses = {
        (route.name, method): outcome(world, route, method, cast.facilitator)
        for route in ROUTES
        for method in ("get", "post")
        if route.in_project and not route.is_api and method not in MATRIX[route.name]
    }
    assert {key: status for key, status in statuses.items() if status != 405} == {}


def test_an_unknown_method_is_a_405(cast):
    assert cast.facilitator.api.generic("QUERY", cast.url("api:ranking")).status_code == 405


class TestIdsOfAnotherProject:
    @pytest.fixture
    def worlds(self, cast):
        """Two projects with the same people in the same roles, so that only the mix of ids is wrong."""
        ours, home = World(cast), cast.project_id
        our_ids = ours.ids()
        copy = cast.facilitator.call("post", "copy/", {"name": "Other"}).json()["id"]
        cast.project_id = copy
        cast.leak, cast.crack, cast.clog = cast.project.failure_modes.all()[:3]
        cast.project.failure_modes.filter(ref="R1").update(ref="Copied")
        their_ids = World(cast).ids()
        cast.project_id = home
        return ours, our_ids, their_ids

    def test_in_the_address(self, cast, worlds):
        world, ours, theirs = worlds
        cast.facilitator.call("patch", f"members/{cast.facilitator.member_id}/", {"rates": True})
        bodies = BODIES | {
            "api:decision": {"belief": "5", "reason": "x"},
            "api:effect-decision": {"belief": "5", "reason": "x"},
            "api:move-failure-mode": {"place": 1},
            "api:saving": {"saving": 1},
        }
        wrong = []
        for route in ROUTES:
            for name in set(route.parameters) & set(theirs) - {"project_id", "factor", "user_id", "finding_id"}:
                for method in MATRIX[route.name]:
                    url = world.url(route, ids=ours | {name: theirs[name]})
                    body = None if method == "get" else bodies.get(route.name)
                    status = getattr(client_of(cast.facilitator, route), method)(url, body).status_code
                    if status != 404:
                        wrong.append(f"{method} {route.name} {name}: {status}")
        assert not wrong, "\n".join(wrong)

    def test_in_a_body_or_a_query(self, cast, worlds):
        _, ours, theirs = worlds
        mode, member, action = theirs["mode_id"], theirs["member_id"], theirs["action_id"]
        rating = f"failure-modes/{ours['mode_id']}/rating/"
        calls = [
            ("put", "focus/", {"failure_mode": mode}),
            ("post", "invitations/", {"member": member}),
            ("put", f"members/{ours['member_id']}/assignment/", {"elements": [theirs["element_id"]]}),
            ("patch", f"{rating}?member={member}", {"severity": "1"}),
            ("get", f"{rating}?member={member}", None),
            ("put", f"importance/?member={member}", {"severity": "1"}),
            ("post", "ratings/", {"ratings": [{"failure_mode": mode, "member": ours["member_id"], "severity": "1"}]}),
            ("post", "ratings/", {"ratings": [{"failure_mode": ours["mode_id"], "member": member, "severity": "1"}]}),
            ("get", f"rating-sheet.xlsx?member={member}", None),
            ("post", "actions/", {"name": "X", "cost": 1, "failure_modes": [mode]}),
            ("patch", f"actions/{ours['action_id']}/", {"failure_modes": [mode]}),
            ("put", f"actions/{ours['action_id']}/estimates/{ours['mode_id']}/?member={member}", {"low": 0, "high": 1}),
            ("post", "savings/", {"savings": [{"failure_mode": mode, "saving": 1}]}),
            ("post", "plans/", {"model": "budget", "limit": 500, "pinned": [action]}),
            ("post", "plans/", {"model": "budget", "limit": 500, "excluded": [action]}),
        ]
        for method, route, body in calls:
            refusal = cast.facilitator.call(method, route, body, expect=400).text
            assert "project" in refusal, refusal
        for route in ("ratings/", "history/", "decisions/", "estimates/", "actions/"):
            assert cast.facilitator.get(route, failure_mode=mode)["count"] == 0
        cast.close()
        assert "project" in cast.facilitator.call("post", "rounds/", {"failure_modes": [mode]}, expect=400).text
        assert "project" in cast.facilitator.call("post", "actions/rerate/", {"actions": [action]}, expect=400).text
