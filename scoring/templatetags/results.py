"""Tags that bring results into templates, the rating pages included."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from django import template
from django.template.base import Parser, Token
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Acceptability
from assessments.services.access import Access
from assessments.services.questions import Question
from assessments.services.worksheet import Row
from assessments.templatetags.ui import NO_VALUE, fixed, link, num
from scoring import engine
from scoring.services.brief_risks import brief_risks
from scoring.services.cards import last_records, team_means
from scoring.services.selection import LETTER_OF_CLASS
from scoring.services.standings import standings_for

register = template.Library()


class _Shared(template.Node):
    def __init__(self, nodelist: template.NodeList) -> None:
        self.nodelist = nodelist

    def render(self, context: template.Context) -> str:
        def draw(more: dict[str, Any]) -> str:
            with context.push(more):
                return self.nodelist.render(context)

        return str(context["drawing"].html(draw))


@register.tag
def shared(parser: Parser, token: Token) -> template.Node:
    """See `scoring.views.drawing`."""
    nodelist = parser.parse(("endshared",))
    parser.delete_first_token()
    return _Shared(nodelist)


@register.simple_tag
def last_round_means(access: Access, questions: Iterable[Question]) -> dict[int, str]:
    """By question, the team's values in the round before, for the factors that it asks."""
    asked = {each.last_id: each for each in questions if each.last_id}
    return {
        asked[cell].id: " · ".join(num(team_means(record)[FACTORS.index(factor)]) for factor in asked[cell].factors)
        for cell, record in last_records(access, asked).items()
    }


@register.simple_tag
def riskiest_first(access: Access, modes: Iterable[tuple[Row, bool]]) -> list[tuple[Row, bool, str]]:
    """Each row and its tick with its risk in brief, from the latest round that may be seen. Ticked ones stay first."""
    number = access.round.number - (not access.sees_current_results)
    risks = brief_risks(standings_for(access, number)) if number else {}
    places = {row: place for place, row in enumerate(risks)}
    ordered = sorted(modes, key=lambda each: (not each[1], places.get(each[0].id, len(places))))
    return [(row, ticked, _in_brief(risks[row.id]) if row.id in risks else "") for row, ticked in ordered]


def _in_brief(risk: Mapping[str, Any]) -> SafeString:
    levels = " ".join(f"{factor[0].upper()}{level}" for factor in FACTORS if (level := risk["record"][factor]))
    return format_html("{} {}", levels, row_priority(risk) if risk["action_priority"] or risk["acceptability"] else "")


@register.filter
def cell_of(mapping: Mapping[Any, Any], key: Any) -> Any:
    return mapping.get(key, NO_VALUE)


@register.simple_tag(takes_context=True)
def cell_link(context: template.Context, mode_id: int, factor: str, effect: int | None = None) -> str:
    """A cell's page, in the round that is shown."""
    query = str(context.get("round_query", ""))
    if effect:
        query += f"{'&' if query else '?'}effect={effect}"
    return link(context, "cell", mode_id, factor) + query


@register.filter
def priority(value: str | None) -> str:
    """The badge of an Action Priority, or of a class of the risk matrix."""
    return _priority(value, get_language()) if value else NO_VALUE


@cache
def _priority(value: str, language: str) -> SafeString:
    if value in LETTER_OF_CLASS:
        title = str(Acceptability(value).label)
        return format_html('<span class="priority {}" title="{}">{}</span>', LETTER_OF_CLASS[value], title, title[0])
    title = {"H": _("Action Priority high"), "M": _("Action Priority medium"), "L": _("Action Priority low")}[value]
    return format_html('<span class="priority {0}" title="{1}">{0}</span>', value, title)


@register.filter
def row_priority(row: Mapping[str, Any]) -> str:
    """A ranking row's letter or, failing that, its class. One that is understated points to what it counts as."""
    badge = priority(row["action_priority"] or row["acceptability"])
    if "priority_understated" not in row["flags"]:
        return badge
    high, words = priority("H" if row["action_priority"] else "unacceptable"), _("treated as")
    arrow = format_html('<span aria-hidden="true">→</span><span class="hidden"> {} </span>', words)
    return format_html('<span class="nowrap" title="{}">{}{}{}</span>', _("Treat as high priority"), badge, arrow, high)


@register.simple_tag
def level_cell(row: Mapping[str, Any], factor: str) -> SafeString:
    """A rating of record. Under it stand the method's own value where that differs, and the baseline."""
    whole, fused = num(row["record"][factor], 0), num(row[factor], 2)
    under = format_html('<span class="sub" title="{}">{}</span>', _("Unrounded"), fused) if fused != whole else ""
    if factor not in row["on_baseline"] and row["baseline"] and (before := row["baseline"][factor]):
        under = format_html('{}<span class="sub nowrap">{}</span>', under, _("before %s") % before)
    blank = mark_safe('<span class="sub">&nbsp;</span>')
    cell = '<td class="number level" data-factor="{}">{}{}</td>'
    return format_html(cell, factor[0].upper(), level_of_record(row, factor), under or blank)


@register.filter
def level_of_record(row: Mapping[str, Any], factor: str) -> str:
    """Marked where it is the baseline's."""
    whole = num(row["record"][factor], 0)
    if factor not in row["on_baseline"]:
        return whole
    marked = '<span title="{1}">{0}<span aria-hidden="true">°</span><span class="hidden"> {1}</span></span>'
    return format_html(marked, whole, _("From the starting point"))


@register.simple_tag
def weighting(method: str) -> str:
    words = {"method": _(engine.METHODS[method].name), "meaning": _(engine.METHODS[method].weighting)}
    return _("This project ranks by “%(method)s”. %(meaning)s") % words


@register.filter
def flag_tags(flags: list[str]) -> str:
    return _flag_tags(tuple(flags), get_language()) if flags else ""


@cache
def _flag_tags(keys: tuple[str, ...], language: str) -> SafeString:
    tones = {"high_severity": "danger", "priority_understated": "danger", "unrated": "", "baseline": ""}
    tags = ((tones.get(key, "warning"), _(engine.FLAGS[key].explanation), _(engine.FLAGS[key].label)) for key in keys)
    return format_html_join(" ", '<span class="tag {}" title="{}">{}</span>', tags)


@register.filter
def score(value: float | None, method: str) -> str:
    """With a fixed number of decimals, so that a column of scores lines up."""
    return NO_VALUE if value is None else fixed(value, 3 if method == "d_topsis" else 1)


@register.filter
def step_value(value: str | float) -> str:
    return value if isinstance(value, str) else NO_VALUE if value != value else f"{value:.6g}"


@register.simple_tag(takes_context=True)
def sort_header(context: template.Context, key: str, label: str, classes: str = "", first: str = "") -> SafeString:
    """A column header that sorts by `key`; `first="-"` for columns where the largest should lead."""
    current = context["ordering"]
    active = current.lstrip("-") == key
    query = context["request"].GET.copy()
    query.pop("page", None)
    query["ordering"] = (key if current.startswith("-") else f"-{key}") if active else first + key
    state = format_html(' aria-sort="{}"', "descending" if current.startswith("-") else "ascending") if active else ""
    return format_html('<th class="{}"{}><a href="?{}">{}</a></th>', classes, state, query.urlencode(), label)
