"""Texts and branches from the other projects that someone belongs to."""

from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Member, Project
from assessments.services.access import Access
from assessments.services.sheet.outline import ACTIVE, MODELS, PARENTS
from assessments.services.sheet.reading import FIELDS
from fmea_site.core.errors import Conflict
from fmea_site.core.text import fold, search_words

TEXTS, BRANCHES = 6, 200
NOT_WORDS = ("ref", "saving", "number", "where", "cause_type")


def other_projects(access: Access) -> dict[int, str]:
    seats = Member.objects.filter(user=access.member.user_id, removed_at=None).exclude(project=access.project)
    return dict(seats.order_by("-project_id").values_list("project", "project__name"))


def lender(access: Access, project_id: int) -> Project:
    if project_id not in other_projects(access):
        raise Conflict(_("You are not in that project."))
    return Project.objects.get(pk=project_id)


def texts(access: Access, kind: str, field: str, typed: str) -> list[dict[str, str]]:
    """Those that hold every typed word."""
    words, projects = typed.split()[:10], other_projects(access)
    if not words or field not in FIELDS.get(kind, ()) or field in NOT_WORDS:
        return []
    found = MODELS[kind].objects.filter(project__in=list(projects), status=ACTIVE).order_by()
    for word in words:
        found = found.filter(**{f"{field}__icontains": word})
    distinct = dict(found.values_list(field, "project").distinct()[: TEXTS * 10])
    return [{"text": text, "project": projects[distinct[text]]} for text in sorted(distinct, key=len)[:TEXTS]]


def branches(access: Access, project_id: int, search: str) -> list[dict[str, Any]]:
    """Elements, then functions, then failures, each with what it is under."""
    project, words = lender(access, project_id), search_words(search)
    found: list[dict[str, Any]] = []
    for kind in "efm":
        stored = MODELS[kind].objects.filter(project=project, status=ACTIVE).exclude(name="")
        for pk, name, under in stored.values_list("id", "name", f"{PARENTS[kind][0]}__name"):
            if len(found) == BRANCHES:
                return found
            if all(word in fold(f"{name} {under or ''}") for word in words):
                found.append({"key": f"{kind}{pk}", "name": name, "under": under or ""})
    return found
