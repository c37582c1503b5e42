"""Schemathesis sends each operation generated input, valid and not: no 500, and every answer fits the schema."""

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from assessments.services import members
from fmea_site.accounts.services import create_token, ensure_account
from fmea_site.api_docs import openapi_schema
from tests import depth
from tests.permissions.world import World, undone

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
SHARDS = 2


@pytest.mark.parametrize("shard", range(SHARDS))
def test_generated_requests_get_documented_answers(cast, shard, request, monkeypatch):
    world, lead = World(cast, "blind again"), cast.facilitator
    members.update_member(lead.access, lead.member_id, rates=True)
    world.opine(lead, "3")
    world.settle()
    ensure_account(lead.name, admin=True)
    ids = world.ids() | {"token_id": create_token(lead.user, name="Spare")[0].pk}
    headers = {"Authorization": f"Bearer {create_token(lead.user, name='Schemathesis')[1]}"}
    # The end of a request must not close the connection that holds the test's transaction.
    monkeypatch.setattr(connections["default"], "close_if_unusable_or_obsolete", lambda: None)
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", WSGIHandler())
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) == sum(map(len, openapi_schema()["paths"].values()))

    faults = []
    for operation in depth.few_of(operations[shard::SHARDS], 12):
        own = {name: value for name, value in ids.items() if f"{{{name}}}" in operation.path}
        modes = schemathesis.GenerationMode
        cases = st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in (modes.POSITIVE, modes.NEGATIVE)))

        @given(cases)
        @settings(
            max_examples=request.config.getoption("schema_examples") or (2 if depth.quick else 10),
            derandomize=True,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        def check(case):
            case.path_parameters = own  # noqa: B023  real ids, or nearly every answer would be 404
            with undone():
                case.call_and_validate(headers=headers, checks=CHECKS)

        try:
            check()
        except (Exception, FailureGroup) as fault:  # a long run should name every faulty operation, not just the first
            fault.add_note(operation.label)
            faults.append(fault)
    if faults:
        raise BaseExceptionGroup("Operations with a fault", faults)
