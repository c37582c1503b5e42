"""Finds what is too long to store. With `skip_invalid` it is cut short, so the cutting is done here too."""

from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs.errors import quoted
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services.stored_beliefs import REASONS
from assessments.worksheets import SheetAction, SheetRating, Worksheet
from documents.services.importing.report import Report

REF_LENGTH = 100
OWNER_LENGTH = 200
EXTRA_COLUMNS = 200
_SHORT = ("number", "special_characteristic", "filter_code")
_LARGEST_AMOUNT = Decimal("999999999999.99")


def fit_worksheet(sheet: Worksheet, report: Report) -> None:
    if len(sheet.failure_modes[0].extra) > EXTRA_COLUMNS:
        report.error(_("At most %s other columns can be kept. Leave some of them out.") % EXTRA_COLUMNS)
    for mode in sheet.lines:
        for field in TEXT_FIELDS:
            length = REF_LENGTH if field == "ref" else limits.TEXT_LENGTH
            setattr(mode, field, _fit(getattr(mode, field), length, report, mode.row, field))
        for field, text in mode.details.items():
            mode.details[field] = _fit(text, REF_LENGTH if field in _SHORT else limits.TEXT_LENGTH, report, mode.row)
        kept = list(mode.extra.items())[:EXTRA_COLUMNS]
        mode.extra = {header: _fit(text, limits.TEXT_LENGTH, report, mode.row) for header, text in kept}
        mode.saving = _cents(mode.saving)
        for name, rating in mode.ratings.items():
            if any(rating.reasons):
                mode.ratings[name] = _fit_reasons(rating, report, mode.row)
        mode.decision = mode.decision and _fit_reasons(mode.decision, report, mode.row)


def fit_action(action: SheetAction, report: Report) -> None:
    action.name = _fit(action.name, limits.TEXT_LENGTH, report, action.row, "action")
    action.owner = _fit(action.owner, OWNER_LENGTH, report, action.row, "action_owner")
    for field, text in action.details.items():
        if isinstance(text, str):
            action.details[field] = _fit(text, limits.TEXT_LENGTH, report, action.row)
    action.cost = _cents(action.cost)


def _fit_reasons(rating: SheetRating, report: Report, row: int) -> SheetRating:
    if max(map(len, rating.reasons)) <= limits.TEXT_LENGTH:
        return rating
    pairs = zip(rating.reasons, REASONS, strict=True)
    s, o, d = (_fit(reason, limits.TEXT_LENGTH, report, row, role) for reason, role in pairs)
    return replace(rating, reasons=(s, o, d))


def _fit(text: str, length: int, report: Report, row: int, role: str = "") -> str:
    if len(text) > length:
        message = _("%(text)s has %(count)s characters, and at most %(limit)s can be kept. Shorten it.")
        report.error(message % {"text": quoted(text), "count": f"{len(text):,}", "limit": f"{length:,}"}, row, role)
    return text[:length]


def _cents(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else min(amount.quantize(Decimal("0.01"), "ROUND_HALF_UP"), _LARGEST_AMOUNT)
