import re

from assessments.models import FailureMode
from assessments.services import failure_modes


def refs(response):
    return re.findall(r'<span class="ref">(\w+)</span>', response.text)


def test_every_archived_row_can_be_paged_to_and_found(cast):
    FailureMode.objects.bulk_create(
        FailureMode(project=cast.project, ref=f"A{n}", name="Wear", cause="" if n else "Überdruck", status="archived")
        for n in range(230)
    )
    paged = [ref for page in range(1, 6) for ref in refs(cast.facilitator.page("archived-rows", page=page))]
    assert paged == [f"A{n}" for n in reversed(range(230))]
    assert refs(cast.viewer.page("archived-rows", search="wear überdruck")) == ["A0"]
    assert refs(cast.viewer.page("archived-rows", status="declined")) == []
    assert cast.viewer.get("failure-modes/", status="archived", page=3)["results"][-1]["ref"] == "A229"


def test_the_others_proposals_stay_hidden(cast):
    failure_modes.propose_failure_mode(cast.expert.access, name="Rust spreads")
    people = (cast.expert, cast.facilitator, cast.other_expert)
    assert ["spreads" in each.page("archived-rows", search="rust").text for each in people] == [True, True, False]
