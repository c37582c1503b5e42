"""Rating saves that arrive together share one transaction, so that a busy room costs less for each save.

A save that finds its project free goes alone. Those that come meanwhile wait, and the first of them to wake saves for
all. Each is checked as its own author and refused on its own, and none is answered before the commit.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import NamedTuple

from django.db import Error as DatabaseError
from django.db import connection

from assessments.models import Member, Rating
from assessments.services.access import BELONG, RATE_OR_FACILITATE, Access, refresh
from assessments.services.changes import Change, changing
from assessments.services.ledger import Ledger
from fmea_site.core.turns import BRIEF_SECONDS, Busy, aside


class Plan(NamedTuple):
    """Whose ratings a save touches, under which rows or stand-ins, and what it does to them."""

    member: Member
    cells: Sequence[int]
    enter: Callable[[Ledger], Rating]


@dataclass(eq=False)
class _Save:
    access: Access
    plan: Callable[[Change], Plan]
    outcome: Rating | Exception | None = None
    is_being_written: bool = False


class _AllRefused(Exception):
    """Rolls the transaction back, so that the revision stays as it was."""


_turn = threading.Condition()
# By project, the saves that are not answered yet. The first is that of the thread that writes.
_lines: dict[int, list[_Save]] = {}


def commit(access: Access, plan: Callable[[Change], Plan]) -> Rating:
    """`plan` is called with the project locked, and perhaps in another request's thread."""
    save = _Save(access, plan)
    if connection.in_atomic_block:  # nobody else's save may hang on the caller's transaction
        _write(save, lambda: [save])
    else:
        _wait_or_write(save)
    if isinstance(save.outcome, Exception):
        raise save.outcome
    assert save.outcome is not None
    return save.outcome


def _wait_or_write(save: _Save) -> None:
    project = save.access.project.pk
    with _turn:
        line = _lines.setdefault(project, [])
        line.append(save)

    def take_all() -> list[_Save]:
        with _turn:
            for each in line:
                each.is_being_written = True
            return line[:]

    _wait_in(line, save)
    if save.outcome is not None:
        return
    try:
        _write(save, take_all)
    finally:
        with _turn:
            line[:] = [each for each in line if each is not save and each.outcome is None]
            for each in line:
                each.is_being_written = False
            if not line:
                del _lines[project]
            _turn.notify_all()


def _wait_in(line: list[_Save], save: _Save) -> None:
    """Until it is answered, or first. Behind long work it steps aside, so that other projects go on."""

    def wait(seconds: float | None = None) -> bool:
        with _turn:
            return _turn.wait_for(lambda: save not in line or line[0] is save, seconds)

    if wait(BRIEF_SECONDS):
        return
    try:
        with aside():
            wait()
    except Busy:
        with _turn:
            if not (save.is_being_written or wait(0)):
                line.remove(save)
                raise
        wait()


def _write(first: _Save, take: Callable[[], list[_Save]]) -> None:
    """Only a commit gives the saves their outcomes. If it fails, `first` gets the error and the others try again."""
    outcomes: dict[_Save, Rating | Exception] = {}

    @contextmanager
    def on_its_own(save: _Save) -> Iterator[None]:
        try:
            yield
        except DatabaseError:
            raise
        except Exception as refusal:
            outcomes[save] = refusal

    with suppress(_AllRefused), changing(first.access, BELONG, private=True) as change:
        plans: dict[_Save, Plan] = {}
        for save in take():
            with on_its_own(save):
                plans[save] = save.plan(_as_author(change, save.access))
        ledger = Ledger(change, [(cell, plan.member.pk) for plan in plans.values() for cell in plan.cells])
        for save, plan in plans.items():
            with on_its_own(save), ledger.all_or_nothing():
                outcomes[save] = plan.enter(ledger)
        if not any(isinstance(outcome, Rating) for outcome in outcomes.values()):
            raise _AllRefused
        ledger.write()
    for save, outcome in outcomes.items():
        save.outcome = outcome


def _as_author(change: Change, access: Access) -> Change:
    """What `changing` does for the one who holds the lock."""
    if access.project.stamp != change.access.project.stamp:
        refresh(access)
    access.project.revision = change.revision
    access.require(RATE_OR_FACILITATE)
    return Change(access)
