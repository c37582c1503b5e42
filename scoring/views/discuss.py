"""Discuss next: the disputed cells in order, each with a number to accept or the levels to choose from."""

from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from assessments.beliefs import parse_belief
from assessments.models import Decision, Factor
from assessments.services import discussion, opinions
from assessments.services.access import BELONG, Access
from assessments.services.names import Names
from assessments.services.proposed_levels import levels_to_choose_from, overruled_severity, proposed_level
from assessments.services.setup import Setup
from assessments.views.base import page_of, project_page
from scoring.services import insights
from scoring.services.cell_comments import comments_by_cell
from scoring.services.cell_lists import about_effect, stored_under
from scoring.services.standings import Standings
from scoring.views.base import asked_standings, show_results

ENTRIES_PER_PAGE = 10
DECISIONS_SHOWN = 100


def proposal(given: list[dict[str, Any]], factor: str, setup: Setup) -> dict[str, Any] | None:
    """From the opinions that the page shows, which may be newer than the ranking."""
    said = [(belief, each["weight"]) for each in given if each["weight"] and (belief := parse_belief(each["belief"]))]
    if (level := proposed_level(said, setup)) is None:
        return None
    wording = setup.worded_levels[factor]
    return {
        "level": level,
        "wording": wording[level - 1],
        "choices": [(each, wording[each - 1]) for each in levels_to_choose_from(said, level)],
        "overrules": overruled_severity(said, level, setup.scale) if factor == Factor.SEVERITY else None,
    }


@project_page(BELONG)
def discuss(request: HttpRequest, access: Access) -> HttpResponse:
    standings, names = asked_standings(request, access), Names(access)
    agenda, round, setup = insights.agenda_of(standings), standings.round, standings.setup
    places = insights.still_open(standings, agenda)
    page = page_of(request, places, ENTRIES_PER_PAGE)
    entries = [insights.agenda_entry(standings, agenda, place) for place in page]
    cells = [stored_under(standings, insights.agenda_cell(agenda, place)) for place in page]
    keys = [(cell, entry["factor"]) for cell, entry in zip(cells, entries, strict=True)]
    said, comments = (
        opinions.opinions_by_cell(access, round, setup, cells, names),
        comments_by_cell(standings, names, keys),
    )
    for entry, key in zip(entries, keys, strict=True):
        entry |= {"opinions": said[key], "comments": comments[key], "reach": standings.worksheet.rows_with.get(key[0])}
        entry["proposal"] = proposal(said[key], key[1], setup)
    standing = discussion.decisions_of(round).order_by("-needs_review", "-decided_at")
    decisions = _described(list(standing[:DECISIONS_SHOWN]), standings, names)
    settled = [decision for decision in decisions if not decision["needs_review"]]
    return show_results(
        request,
        access,
        standings,
        "results/discuss.html",
        page=page,
        entries=entries,
        decisive=int(np.count_nonzero(agenda.matters[places])),
        decides=access.facilitates and not round.closed and not access.project.archived,
        to_review=[decision for decision in decisions if decision["needs_review"]],
        lapsed=_described(list(round.decisions.exclude(lapsed="")[:DECISIONS_SHOWN]), standings, names),
        settled=settled,
        latest=next((each for each in settled if each["decided_at"] > round.opened_at), None),
    )


def _described(decisions: list[Decision], standings: Standings, names: Names) -> list[dict[str, Any]]:
    worksheet = standings.worksheet
    return [
        opinions.describe_decision(decision, names, worksheet)
        | standings.identify(worksheet.index[worksheet.place_of(decision.failure_mode_id)["failure_mode"] or 0])
        | about_effect(worksheet, decision.failure_mode_id)
        | {"lapsed": decision.lapsed}
        for decision in decisions
        if decision.failure_mode_id in worksheet.questions
    ]
