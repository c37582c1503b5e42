"""A result that says it is current equals a computation from nothing, after any writes in any order.

FMEA_TEST_MACHINE_RUNS=500 makes a long search with fresh seeds.
"""

import os
import random
import sys

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from scoring.services import analyses
from tests import depth, planning, structure
from tests.documents.studies import own_project
from tests.permissions.routes import ROUTES
from tests.scoring.freshness.session import Session
from tests.scoring.freshness.writes import IRRELEVANT, WRITES

LONG_SEARCH = int(os.environ.get("FMEA_TEST_MACHINE_RUNS", "0"))
# The writes that take something away and bring it back come up most, since that is where a patch goes wrong.
NAMES = [*WRITES, *["archive_row", "change_weight"] * 6, *["remove_member", "change_setting", "reopen"] * 2]
NAMES += ["link_effects", "archive_part", "rate_effect", "edit_row_texts", "move_to_failure", "add_cause"] * 2
NAMES += ["import_baseline"] * 3
STARTING_POINT = "Failure mode,Effect,Cause,S,O,D\nHose bursts,Spill,Age,9,3,2\nValve sticks,Spill,Rust,4,6,5\n"


@pytest.fixture
def prepared(cast, monkeypatch):
    monkeypatch.setattr(analyses, "REST_FACTOR", 0)
    assert cast.facilitator.api and cast.outsider.api  # their tokens must outlive each run's rollback
    brake = structure.brake(cast)
    for expert, noise, no_braking in ((cast.expert, 9, 6), (cast.other_expert, 3, 7)):
        structure.rate_effect(expert, brake.noise, noise)
        structure.rate_effect(expert, brake.no_braking, no_braking)
        for row in (brake.rust, brake.dirt, brake.fatigue):
            structure.rate_row(expert, row, occurrence=noise, detection=4)
    own_project(cast.facilitator).upload(STARTING_POINT, baseline="true")
    return planning.prepare(cast)


def test_whatever_says_it_is_current_equals_a_computation_from_nothing(prepared):
    class Machine(RuleBasedStateMachine):
        session = None

        @initialize()
        def begin(self):
            self.savepoint = transaction.savepoint()
            self.session = Session(prepared, random.Random(0))

        @rule(choices=st.integers(0, 2**32))
        def write(self, choices):
            # Hypothesis favours and repeats small values. Mixed with the steps so far, they still give a new write.
            self.session.random.seed(f"{choices} {self.session.random.random()}")
            note(name := self.session.random.choice(NAMES))
            getattr(self.session, name)()
            self.session.rest()

        def teardown(self):
            if self.session:
                try:
                    if sys.exception() is None:
                        self.session.finish()
                finally:
                    transaction.savepoint_rollback(self.savepoint)

    run_state_machine_as_test(
        Machine if LONG_SEARCH else seed(1)(Machine),
        settings=settings(
            max_examples=LONG_SEARCH or (1 if depth.quick else 4),
            stateful_step_count=25,
            deadline=None,
            database=None,
            phases=[Phase.generate, Phase.shrink] if LONG_SEARCH else [Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )


def test_every_write_route_is_in_the_machine_or_listed_as_irrelevant():
    offered = {
        f"{method.upper()} {route.name.removeprefix('api:')}"
        for route in ROUTES
        for method in ("post", "put", "patch", "delete")
        if route.is_api and hasattr(route.view.cls, method)
    }
    exercised = set().union(*WRITES.values())
    irrelevant = {route for routes in IRRELEVANT.values() for route in routes.split(", ")}
    assert sorted(offered) == sorted([*exercised, *irrelevant]), "See tests/scoring/freshness/writes.py."


def test_each_write_uses_the_routes_that_it_claims(prepared, monkeypatch):
    session = Session(prepared, random.Random(0))
    monkeypatch.setattr(session, "pause", lambda: None)
    for name, routes in depth.few_of(list(WRITES.items())):
        session.used.clear()
        for _attempt in range(30):
            savepoint = transaction.savepoint()
            getattr(session, name)()
            transaction.savepoint_rollback(savepoint)
            if routes <= session.used:
                break
        assert routes <= session.used, name
