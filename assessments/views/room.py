"""The facilitator's room: the round, who has rated, and where the team is."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments.models import FailureMode
from assessments.services import projects, reopening, roster, rounds
from assessments.services.access import FACILITATE, Access
from assessments.services.grouping.repeats import count_repeats
from assessments.services.progress import worksheet_to_rate
from assessments.services.setup import worksheet_of
from assessments.services.structure import effect_proposals
from assessments.views.base import WRITE, go, go_back, number_in, project_page, show
from assessments.views.team import join_link
from fmea_site.core.text import fold


def progress_context(access: Access) -> dict[str, Any]:
    progress = roster.progress(access)
    total = sum(rater["total"] for rater in progress)
    return {
        # Rounded down, so that 100% means finished.
        "progress": [rater | {"percent": 100 * rater["done"] // (rater["total"] or 1)} for rater in progress],
        "done": sum(rater["done"] for rater in progress),
        "total": total,
        "finished": sum(rater["done"] == rater["total"] for rater in progress) if total else 0,
    }


def focus_context(access: Access) -> dict[str, Any]:
    """The failure mode that the room is on, and its neighbours among those being rated."""
    worksheet, to_rate = worksheet_of(access.round), worksheet_to_rate(access.round)
    focus, rows = worksheet.find(access.project.focus_id), to_rate.rows
    place = to_rate.index.get(focus.id, -1) if focus else -1
    return {
        "mode_count": len(worksheet.rows),
        "focus": focus,
        "before_focus": rows[place - 1] if place > 0 else None,
        "after_focus": rows[place + 1] if place + 1 < len(rows) else None,
    }


@project_page(FACILITATE)
def room(request: HttpRequest, access: Access) -> HttpResponse:
    proposals = access.project.failure_modes.filter(status=FailureMode.Status.PROPOSED).select_related("proposed_by")
    context = progress_context(access) | focus_context(access)
    context["to_rate"] = worksheet_to_rate(access.round)
    context["proposed_effects"] = access.project.effects.filter(status=FailureMode.Status.PROPOSED).select_related(
        "proposed_by", "proposed_for"
    )[:50]
    context["repeats"] = count_repeats(access.project)
    context["why_not_reopen"] = reopening.why_not_reopen(access.round) if access.round.closed else ""
    return show(
        request, access, "project/room.html", proposals=proposals[:50], link=join_link(request, access), **context
    )


@project_page(FACILITATE, WRITE)
def move_round(request: HttpRequest, access: Access) -> HttpResponse:
    step, number = request.POST.get("step"), number_in(request.POST, "round")
    if step == "reveal":
        rounds.reveal_round(access, number)
        messages.success(request, _("The ratings are revealed. Start with the disagreements that matter."))
        return go_back(request, access, "discuss")
    if step == "close":
        rounds.close_round(access, number)
        messages.success(request, _("The round is closed, and its results are frozen."))
    elif step == "start":
        rounds.start_round(access)
        messages.success(request, _("A new blind round has started, from a copy of the last."))
    elif step == "reopen":
        round = reopening.reopen_round(access, number)
        messages.success(request, _("Round %s is open again. Close it when the ratings are right.") % round.number)
    elif step == "discard":
        last = reopening.discard_round(access, number)
        messages.success(request, _("The new round is taken back. Round %s is the current one again.") % last.number)
    else:
        raise Http404
    return go_back(request, access, "room")


@project_page(FACILITATE, WRITE)
def answer_effect(request: HttpRequest, access: Access, effect_id: int) -> HttpResponse:
    step = request.POST.get("step")
    if step == "accept":
        effect_proposals.accept_effect(access, effect_id)
        messages.success(request, _("The effect is accepted."))
    elif step == "decline":
        effect_proposals.decline_effect(access, effect_id)
        messages.success(request, _("The effect is declined."))
    else:
        raise Http404
    return go(access, "room")


@project_page(FACILITATE, WRITE)
def focus(request: HttpRequest, access: Access) -> HttpResponse:
    mode_id = number_in(request.POST, "mode")
    if wanted := request.POST.get("find", "").strip():
        worksheet = worksheet_of(access.round)
        by_ref = [row for row in worksheet.rows if fold(row.ref) == fold(wanted)]
        found = by_ref or [row for row, match in zip(worksheet.rows, worksheet.matches(wanted), strict=True) if match]
        if not found:
            messages.error(request, _("No failure mode matches “%s”.") % wanted[:100])
            return go(access, "room")
        mode_id = found[0].id
    projects.set_focus(access, mode_id)
    return go_back(request, access, "room")
