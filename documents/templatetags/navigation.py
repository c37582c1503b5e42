"""A project's menu: at most seven places in the order of the work, each with its pages, and the next step."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.utils.translation import gettext_noop as _

from assessments.services.access import Access
from assessments.templatetags.ui import link
from documents.services.next_steps import Step, next_steps, standing_of

register = template.Library()


@dataclass
class Page:
    """`names` are its URL's, and then those of the pages that are reached from it. A `deeper` one is under More."""

    label: str
    names: str
    shown: bool = True
    deeper: bool = False
    url: str = ""
    is_current: bool = False


def _places(access: Access) -> list[tuple[str, bool, list[Page]]]:
    """Each with whether the menu lists it for this member. One that it does not list still opens by its address."""
    leads, standing, round = access.facilitates, standing_of(access), access.round
    has_results = leads or not round.blind or round.number > 1
    worksheet = [
        Page(_("Worksheet"), "worksheet archived-rows group"),
        Page(_("Import"), "import", leads),
        Page(_("History"), "history mode-history"),
        *([] if leads else [Page(_("Team"), "team"), Page(_("Export"), "export report")]),
    ]
    meeting = [Page(_("Room"), "room"), Page(_("Team"), "team member merge-member assignment")]
    rate = [
        Page(_("One by one"), "rate rate-mode"),
        Page(_("Grid"), "grid"),
        Page(_("Importance of the factors"), "importance", deeper=access.project.method != "d_topsis"),
    ]
    results = [
        Page(_("Ranking"), "ranking why"),
        Page(_("Discuss next"), "discuss cell comment"),
        Page(_("Disagreements"), "heatmap"),
        Page(_("Between rounds"), "movement", deeper=round.number == 1),
        Page(_("Who agrees"), "agreement", deeper=True),
        Page(_("Compare methods"), "compare", deeper=True),
    ]
    actions = [
        Page(_("Actions"), "actions action new-action edit-action action-outcome"),
        Page(_("My actions"), "my-actions"),
        Page(_("Estimate"), "estimate", access.rates),
        Page(_("Best actions"), "chances", access.sees_current_results or leads, deeper=not leads),
        Page(_("Plans"), "plans plan new-plan", deeper=not leads),
    ]
    checks = Page(_("Checks"), "checks", deeper=not leads)
    form = Page(_("Form"), "form", access.sees_current_results or leads)
    releases = Page(_("Releases"), "releases new-release release release-changes release-form")
    release = (
        [checks, form, releases, Page(_("Export and report"), "export report")] if leads else [releases, form, checks]
    )
    return [
        (_("Worksheet"), True, worksheet),
        (_("Meeting"), leads, meeting if leads else []),
        (_("Rate"), access.rates, rate),
        (_("Results"), has_results, results),
        (_("Actions"), leads or standing.has_actions, actions),
        (_("Release"), leads or standing.has_releases, release),
        (_("Settings"), leads, [Page(_("Settings"), "settings method levels matrix copy delete-project")]),
    ]


def _query(context: template.Context, page: str) -> str:
    """What a link keeps of the page that it is on: the round that is shown, or the member whom one rates for."""
    access = context["access"]
    if page in ("rate", "grid", "importance"):
        return str(getattr(context.get("sheet"), "query", ""))
    if page not in ("ranking", "discuss", "heatmap", "movement", "agreement", "compare"):
        return ""
    only_earlier = not access.facilitates and access.round.blind and access.round.number > 1
    return f"?round={access.round.number - 1}" if only_earlier else str(context.get("round_query", ""))


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> dict[str, Any]:
    access, here = context["access"], context["request"].resolver_match.url_name
    places, pages, names_here = [], [], [here]
    for label, listed, own in _places(access):
        for page in own:
            names = page.names.split()
            page.url, page.is_current = link(context, names[0]) + _query(context, names[0]), here in names
            if page.is_current and (own[0].names.startswith("rate ") or names[0] == "discuss"):
                names_here = [here, "discuss" if names[0] == "discuss" else "rate"]
        if is_current := any(page.is_current for page in own):
            pages = [page for page in own if page.shown or page.is_current]
        if listed:
            places.append({"label": label, "url": own[0].url, "is_current": is_current})
    steps = next_steps(access)
    step = _step_after(steps, names_here)
    arguments = [step.argument] if step.argument else []
    return {
        "places": places,
        "pages": [page for page in pages if page.is_current or not page.deeper] if len(pages) > 1 else [],
        "deeper": [page for page in pages if page.deeper and not page.is_current],
        "step": step.label,
        "is_later": step is not steps[0],
        "is_urgent": step.page == "release" != here and bool(standing_of(access).to_approve),
        "step_url": link(context, step.page, *arguments) if step.page and step.page not in names_here else "",
    }


def _step_after(steps: list[Step], here: list[str]) -> Step:
    """On the page of one step, the first later one that is elsewhere. If there is none, that step is what is left."""
    place = next((place for place, step in enumerate(steps) if step.page in here), None)
    if place is None:
        return steps[0]
    return next((step for step in steps[place:] if step.page not in here), steps[place])
