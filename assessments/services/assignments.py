"""Giving a member a part of the structure, or some of the factors, to rate."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Assignment, Element, Event, Factor, FailureMode, Member, Project
from assessments.services import members
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import changing
from assessments.services.setup import StampedCache
from assessments.services.stored_beliefs import no_detection

ACTIVE = FailureMode.Status.ACTIVE

_shares = StampedCache(64)


class Share(NamedTuple):
    """Either is empty if it sets no limit."""

    factors: tuple[str, ...] = ()
    elements: frozenset[int] = frozenset()


EVERYTHING = Share()


def shares_in(project: Project) -> dict[int, Share]:
    """By member id, for those who have one."""
    return _shares.get(project.pk, project.stamp, lambda: _read_shares(project))


def share_of(project: Project, member: Member) -> Share:
    return shares_in(project).get(member.pk, EVERYTHING)


def _read_shares(project: Project) -> dict[int, Share]:
    given: dict[int, set[str | int | None]] = defaultdict(set)
    stored = Assignment.objects.filter(member__project=project)
    for member, factor, element in stored.values_list("member", "factor", "element"):
        given[member] |= {factor, element}
    return {
        member: Share(tuple(each for each in FACTORS if each in own), frozenset(e for e in own if isinstance(e, int)))
        for member, own in given.items()
    }


def assign(access: Access, member_id: int, *, factors: Collection[str] = (), elements: Collection[int] = ()) -> Share:
    """Replaces what they were given before. Their ratings all stay, and count."""
    with changing(access, FACILITATE) as change:
        project, member = access.project, members.find_member(access, member_id)
        if not set(factors) <= set(project.rated_factors):
            raise ValidationError({"factors": no_detection()})
        old = _read_shares(project).get(member.pk, EVERYTHING)
        known = {*project.elements.filter(status=ACTIVE).values_list("id", flat=True), *old.elements}
        if strangers := set(elements) - known:
            raise ValidationError({"elements": _("This project's worksheet has no element %s.") % min(strangers)})
        limited = () if set(factors) == set(project.rated_factors) else factors
        new = Share(tuple(each for each in FACTORS if each in limited), frozenset(elements))
        if new != old:
            member.assignments.all().delete()
            Assignment.objects.bulk_create(
                [Assignment(member=member, factor=factor) for factor in new.factors]
                + [Assignment(member=member, element_id=element) for element in sorted(new.elements)]
            )
            changes = [("to rate", in_words(project, old), in_words(project, new))]
            change.record(Event.Kind.MEMBER, Event.Verb.CHANGED, changes, subject=member)
    return new


def copy_shares(source: Project, seats: Mapping[int, Member], elements: Mapping[int, int]) -> None:
    """`seats` and `elements` are the copy's, by their ids in `source`. What was not copied is left out."""
    Assignment.objects.bulk_create(
        Assignment(member=seats[each.member_id], factor=each.factor, element_id=elements.get(each.element_id or 0))
        for each in Assignment.objects.filter(member__project=source, member__in=list(seats))
        if each.factor or each.element_id in elements
    )


def in_words(project: Project, share: Share) -> str:
    factors = ", ".join(str(Factor(factor).label) for factor in share.factors)
    named = _names(project) if share.elements else {}
    parts = ", ".join(name for pk, name in named.items() if pk in share.elements)
    return " · ".join(filter(None, [factors, parts])) or _("Everything")


def _names(project: Project) -> dict[int, str]:
    def read() -> dict[int, str]:
        return {
            each.pk: str(each) if each.status == ACTIVE else _("%s (archived)") % each
            for each in project.elements.all()
        }

    return _shares.get((project.pk, "names"), project.stamp, read)


def element_tree(project: Project, also: Collection[int] = ()) -> list[tuple[Element, int]]:
    """Each active element, and those in `also`, after its parent and with its depth."""
    children = defaultdict(list)
    shown = {each.pk: each for each in project.elements.all() if each.status == ACTIVE or each.pk in also}
    for element in sorted(shown.values(), key=lambda each: (each.position, each.pk)):
        children[element.parent_id if element.parent_id in shown else None].append(element)

    def under(parent: int | None, depth: int) -> list[tuple[Element, int]]:
        return [line for each in children[parent] for line in ((each, depth), *under(each.pk, depth + 1))]

    return under(None, 0)


def failures_under(project: Project, elements: Collection[int]) -> set[int]:
    """Those of these elements, and of all that lies below them."""
    parents, within = dict(project.elements.values_list("id", "parent")), set(elements)
    while more := {pk for pk, parent in parents.items() if parent in within} - within:
        within |= more
    return {pk for pk, element in project.failures.values_list("id", "function__element") if element in within}
