"""The page for estimates, which saves through the REST API, from static/js/saving.js."""

import hashlib
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from assessments.models import Action
from assessments.services import estimates
from assessments.services.access import FACILITATE, RATE_OR_FACILITATE, Access
from assessments.services.estimates import Pair
from assessments.services.setup import open_worksheet
from assessments.services.worksheet import Row, Worksheet
from assessments.views.base import number_in, page_of, project_page, show
from assessments.views.worksheet import to_worksheet
from fmea_site.core.text import fold

PAIRS_PER_PAGE, SUGGESTIONS = 20, 500
# In per cent.
TYPICAL = [
    (_("Hardly"), 0, 20),
    (_("Unlikely"), 20, 40),
    (_("Even odds"), 40, 60),
    (_("Likely"), 60, 80),
    (_("Very likely"), 80, 100),
]


def _find(worksheet: Worksheet, text: str) -> Row | None:
    exact = (row for row in worksheet.rows if fold(row.ref) == fold(text))
    similar = (row for row, match in zip(worksheet.rows, worksheet.matches(text), strict=True) if match)
    return next(exact, None) or next(similar, None)


@project_page(RATE_OR_FACILITATE)
def estimate(request: HttpRequest, access: Access) -> HttpResponse:
    member, worksheet = estimates.estimator(access, number_in(request.GET, "member")), open_worksheet(access.project)
    candidates = {action.pk: action for action in access.project.actions.filter(status__in=Action.OPEN)}
    in_play = estimates.pairs_in_play(access, actions=list(candidates))
    in_play = [pair for pair in in_play if pair.mode_id in worksheet.index]
    in_play.sort(key=lambda pair: (pair.action_id, worksheet.index[pair.mode_id]))

    action, wanted = candidates.get(number_in(request.GET, "action") or 0), request.GET.get("find", "").strip()
    shown = [pair for pair in in_play if action is None or pair.action_id == action.pk]
    found = _find(worksheet, wanted) if action and wanted else None
    if action and found:
        pair = next((pair for pair in shown if pair.mode_id == found.id), None)
        shown = [pair or Pair(action.pk, found.id)]
    page = page_of(request, shown, PAIRS_PER_PAGE)
    cards: list[dict[str, Any]] = [
        {
            "action": candidates[pair.action_id],
            "row": worksheet.row(pair.mode_id),
            "interval": [f"{end:f}" for end in pair.intervals.get(member.pk, ())],
            "counted": pair.linked or bool(pair.intervals),
        }
        for pair in page
    ]
    # Names the cards, so that the page reloads when they are no longer the ones to show.
    state = repr(([(card["action"].pk, card["row"].id) for card in cards], access.project.archived))
    return show(
        request,
        access,
        "planning/estimate.html",
        member=member,
        query="" if member == access.member else f"?member={member.pk}",
        candidates=candidates.values(),
        only=action,
        not_found=wanted if action and not found else "",
        suggestions=worksheet.rows[:SUGGESTIONS],
        page=page,
        cards=cards,
        state=hashlib.sha256(state.encode()).hexdigest()[:12],
        typical=TYPICAL,
        done=estimates.done_counts(in_play)[member.pk],
        total=len(in_play),
    )


@project_page(FACILITATE)
def savings(request: HttpRequest, access: Access) -> HttpResponse:
    """Savings are a column of the worksheet."""
    query = {name: request.GET[name] for name in ("search", "item") if request.GET.get(name)}
    missing = {"show": "no-saving"} if request.GET.get("missing") else {}
    return to_worksheet(request, access, urlencode({"column": "saving", **query, **missing}))
