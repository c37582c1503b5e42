"""Saves that wait for the same project are written together, and each stands or falls on its own."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import OperationalError, connection

from assessments.models import Rating
from assessments.services import group_commit, ledger, members, ratings
from tests.operations.processes import wait_until

pytestmark = pytest.mark.django_db(transaction=True)


def together(cast, *saves):
    """The outcomes of `saves`, which all come while another is being written."""
    inside, go_on, blocker = threading.Event(), threading.Event(), cast.other_expert.access

    def hold(change):
        inside.set()
        go_on.wait(20)
        raise ValidationError("It only holds the others up.")

    def attempt(work, *arguments):
        try:
            return work(*arguments)
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(saves) + 1) as pool:
        pool.submit(attempt, group_commit.commit, blocker, hold)
        inside.wait(20)
        futures = []
        for access, mode, values in saves:
            futures.append(pool.submit(attempt, ratings.save_rating, access, mode.pk, values))
            wait_until(lambda: len(group_commit._lines[cast.project_id]) > len(futures), "the save waits")
        go_on.set()
        return [future.result() for future in futures]


def test_they_share_a_revision_and_a_refusal_touches_no_other(cast):
    third = cast.join("Expert 3")
    outdated = third.access
    members.update_member(cast.facilitator.access, third.member_id, role="viewer")
    revision = cast.project.revision
    outcomes = together(
        cast,
        (cast.expert.access, cast.leak, {"severity": "7"}),
        (outdated, cast.leak, {"severity": "1"}),
        (cast.other_expert.access, cast.leak, {"severity": "9", "occurrence": "11"}),
        (cast.other_expert.access, cast.crack, {"detection": "2"}),
        (cast.expert.access, cast.leak, {"occurrence": "3"}),
    )
    assert list(map(type, outcomes)) == [Rating, PermissionDenied, ValidationError, Rating, Rating]
    stored = {(each.member.name, each.failure_mode_id): each.beliefs for each in Rating.objects.all()}
    assert stored == {("Expert 1", cast.leak.pk): ("7", "3", ""), ("Expert 2", cast.crack.pk): ("", "", "2")}
    project = cast.project
    assert (project.revision, project.current_round.rating_count) == (revision + 1, 3)
    lines = project.events.filter(kind="rating").order_by("id")
    assert [(each.actor.name, each.verb) for each in lines] == [
        ("Expert 1", "added"),
        ("Expert 2", "added"),
        ("Expert 1", "changed"),
    ]
    assert group_commit._lines == {}


def test_nobody_is_told_saved_by_a_transaction_that_failed(cast, monkeypatch):
    write, failures = ledger.Ledger.write, [OperationalError("gone")]

    def fail_once(self):
        write(self)
        if failures:
            raise failures.pop()

    monkeypatch.setattr(ledger.Ledger, "write", fail_once)
    saves = [(person.access, cast.leak, {"severity": "7"}) for person in (cast.expert, cast.other_expert)]
    assert list(map(type, together(cast, *saves))) == [OperationalError, Rating]
    assert [each.member.name for each in Rating.objects.all()] == ["Expert 2"]
    assert cast.project.current_round.rating_count == 1
