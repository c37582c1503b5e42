"""Tags and filters for every template."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any
from zlib import crc32

import segno
from django import template
from django.urls import reverse
from django.utils import formats
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from assessments.beliefs import Belief, parse_belief
from assessments.models import Effect, Factor, Project, Role
from assessments.services import assignments, row_names
from fmea_site.core.time_zones import local

register = template.Library()

NO_VALUE = "–"


@register.simple_tag(takes_context=True)
def link(context: template.Context, name: str, *arguments: Any) -> str:
    """A page of the current project."""
    return _reversed(name, context["project"].pk, *arguments)


@lru_cache(maxsize=4096)
def _reversed(name: str, *arguments: Any) -> str:
    """A live page asks for the same hundred addresses every second."""
    return reverse(name, args=arguments)


@register.simple_tag(takes_context=True)
def nav(context: template.Context, name: str, label: str) -> SafeString:
    """A link that marks itself when its page is open."""
    here = context["request"].resolver_match.url_name == name
    current = mark_safe(' aria-current="page"') if here else ""
    return format_html('<a href="{}"{}>{}</a>', link(context, name), current, label)


def fixed(value: float | Decimal, digits: int) -> str:
    """Halves round away from zero, as they do in a spreadsheet."""
    return f"{round(float(value) * (1 + 1e-14), digits) + 0:,.{digits}f}"


@register.filter
def num(value: float | Decimal | None, digits: int = 1) -> str:
    """Rounded, without trailing zeros."""
    if value is None or value == "" or value != value:
        return NO_VALUE
    text = fixed(value, digits)
    return text.rstrip("0").rstrip(".") if digits else text


@register.filter
def signed(value: float | None, digits: int = 1) -> str:
    text = num(value, digits)
    return text.replace("-", "−") if text in (NO_VALUE, "0") or text.startswith("-") else f"+{text}"


@register.filter
def percent(chance: float | Fraction | None) -> str:
    """Never rounds a small chance to none, or a large one to certainty."""
    if chance is None or chance == "" or chance != chance:
        return NO_VALUE
    if 1e-9 < chance < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= chance < 1 - 1e-9 else f"{fixed(100 * float(chance), 0)}%"


@register.filter
def shorten(text: str, length: int) -> str:
    """Like `truncatechars`, but much cheaper, which counts in a table that is redrawn every second."""
    return text if len(text) <= length else f"{text[: length - 1]}…"


@register.filter
def folded(text: str, length: int = 160) -> str:
    """A long text shows its beginning, and opens on a click."""
    if len(text) <= length * 1.25 and text.count("\n") < 3:
        return text
    beginning = " ".join(text[:length].split())
    fold = '<details class="fold"><summary><span>{}…</span></summary>{}</details>'
    return format_html(fold, beginning, text)


@register.filter
def digest(value: Any) -> int:
    """For the id of a live part, so that the page is loaded anew when `value` changes."""
    return crc32(repr(value).encode())


@register.filter
def as_id(ref: str | None) -> str:
    """A bare number would read as a rank or a rating."""
    return f"#{ref}" if ref and ref[0].isdigit() else ref or ""


def _field(row: Any, name: str) -> Any:
    return row[name] if isinstance(row, Mapping) else getattr(row, name)


def _name_parts(row: Any, length: int) -> tuple[str, str, str]:
    return as_id(_field(row, "ref")), shorten(_field(row, "name"), length), shorten(_field(row, "cause"), length)


@register.filter
def row_name(row: Any, length: int = 120) -> SafeString:
    """A row's ID, its failure mode, and the cause that tells it from its siblings. `length` limits each text."""
    ref, name, cause = _name_parts(row, length)
    named = format_html('<span class="ref">{}</span> {}', ref, name)
    return format_html('{}<span class="cause muted"><span> · </span>{}</span>', named, cause) if cause else named


@register.filter
def row_text(row: Any, length: int = 120) -> str:
    """`row_name` as plain text, for attributes, options and SVG."""
    return row_names.row_text(*_name_parts(row, length))


@register.filter
def row_count(rows: Iterable[Any]) -> str:
    """Such as "18 causes of 6 failure modes"."""
    return row_names.count_rows(_field(row, "failure") for row in rows)


@register.filter
def effect_name(name: str, length: int = 120) -> str:
    return shorten(name, length) or _("Effect not described")


@register.filter
def where_label(where: str) -> str:
    return str(Effect.Where(where).label) if where else ""


@register.filter
def factor_label(factor: str) -> str:
    return str(Factor(factor).label)


@register.simple_tag
def share_in_words(project: Project, member_id: int) -> str:
    return shorten(
        assignments.in_words(project, assignments.shares_in(project).get(member_id, assignments.Share())), 80
    )


@register.filter
def role_label(role: str) -> str:
    return str(Role(role).label)


@register.filter
def field_label(field: str) -> str:
    return {"rates": _("on the roster"), "top_n": _("top group"), "belief": _("rating")}.get(field) or _(
        field.replace("_", " ")
    )


@register.filter
def recorded(value: Any) -> str:
    """An old or new value in the history."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, list):
        value = "; ".join(": ".join(map(str, part)) if isinstance(part, list) else str(part) for part in value)
    return _("(empty)") if value in (None, "") else str(value)


@register.filter
def moment(when: datetime | None) -> str:
    """In the reader's time zone as far as the server knows it. The page's script writes it again."""
    if when is None:
        return NO_VALUE
    shown = formats.date_format(local(when), "j M Y, H:i T")
    return format_html('<time datetime="{}">{}</time>', when.isoformat(), shown)


@register.filter
def qr_code(url: str) -> SafeString:
    return format_html('<img class="qr" src="{}" alt="{}">', _qr_image(url), _("QR code of the link"))


@lru_cache(maxsize=64)
def _qr_image(url: str) -> str:
    """It takes longer than all the rest of the projector's page, which is drawn every second."""
    return str(segno.make(url, error="m").svg_data_uri(light="#fff", border=3, omitsize=True))


@register.filter
def in_words(text: str) -> str:
    """A stored belief as a quality engineer would say it."""
    belief = parse_belief(text)
    if belief is None:
        return _("No opinion")
    spans = [
        str(low) if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}
        for low, high, _m in belief.shares
    ]
    if len(spans) == 1:
        mass = belief.shares[0].mass
        words = (
            spans[0] if mass == 1 else _("%(level)s, %(chance)s sure") % {"level": spans[0], "chance": percent(mass)}
        )
    else:
        words = _(" or ").join(
            f"{span} ({percent(share.mass)})" for span, share in zip(spans, belief.shares, strict=True)
        )
    return words + (_("; %s off the scale") % percent(belief.outside) if belief.outside else "")


def _per_level(belief: Belief | None, scale: int) -> list[float]:
    shares = belief.shares if belief else ()
    return [
        sum(float(mass) / (high - low + 1) for low, high, mass in shares if low <= level <= high)
        for level in range(1, scale + 1)
    ]


@register.simple_tag
def belief_bars(text: str, scale: int, style: str = "") -> SafeString:
    return level_bars(_per_level(parse_belief(text), scale), style)


@register.simple_tag
def level_bars(chances: Sequence[float], style: str = "") -> SafeString:
    """A bar over each level. Hidden from screen readers: the same thing always stands beside it in words."""
    width = 100 / len(chances)
    bars = [
        (f"{place * width + 0.8:.1f}", f"{100 - height:.1f}", f"{width - 1.6:.1f}", f"{height:.1f}")
        for place, chance in enumerate(chances)
        if chance > 1e-9 and (height := max(100 * chance, 5))
    ]
    ticks = format_html_join("", "<span>{}</span>", ((level,) for level in range(1, len(chances) + 1)))
    return format_html(
        '<span class="bars {}" aria-hidden="true"><svg>{}</svg><span class="ticks">{}</span></span>',
        style,
        format_html_join("", '<rect x="{}%" y="{}%" width="{}%" height="{}%" rx="2"/>', bars),
        ticks,
    )
