"""The team as one member is shown it."""

from typing import Any

from assessments.beliefs import FACTORS
from assessments.models import Member, Role
from assessments.services.access import Access
from assessments.services.names import Names
from assessments.services.progress import done_counts
from assessments.services.setup import raters_of


def describe_member(member: Member, names: Names) -> dict[str, Any]:
    you = member.pk == names.access.member.pk
    disguised = names.hidden and not you
    # The room knows who does not rate, so the alias of someone who once did would give their old ratings away.
    nameless = disguised and not member.rates
    return {
        "id": names.id_of(member.pk),
        "name": str(Role(member.role).label) if nameless else names.of(member.pk),
        "username": member.user.username if member.user and not disguised else None,
        # The room knows who facilitates, so that role beside an alias would give it away.
        "role": Role.EXPERT.value if disguised and member.rates else member.role,
        "rates": member.rates,
        "you": you,
        **{f"{factor}_weight": float(weight) for factor, weight in zip(FACTORS, member.weights, strict=True)},
    }


def team(names: Names) -> list[dict[str, Any]]:
    present = [member for member in names.members.values() if member.removed_at is None]
    present.sort(key=lambda each: names.sort_key(each.pk) if each.rates else (1, each.pk))
    return [describe_member(member, names) for member in present]


def progress(access: Access) -> list[dict[str, Any]]:
    """Everyone's for a facilitator; otherwise the member's own, since a pace can give away an alias."""
    raters = [rater for rater in raters_of(access.project) if access.facilitates or rater == access.member]
    counts = done_counts(access.round, raters)
    return [
        {"member": rater.pk, "name": rater.name, "done": counts[rater.pk][0], "total": counts[rater.pk][1]}
        for rater in raters
    ]
