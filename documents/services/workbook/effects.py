"""Shared effects in a workbook: a sheet that lists them, and their severities beside a row."""

from django.utils.translation import gettext as _

from assessments.models import Effect
from assessments.services.worksheet import Row
from documents.services.findings import Findings
from documents.services.workbook.sheets import Book, Column, Sheet

_ROWS_LISTED = 100


def add_effects(book: Book, findings: Findings) -> None:
    if not findings.effects:
        return
    columns = [
        Column(_("Effect"), 40, "strong"),
        Column(_("Where"), 16),
        Column(_("S"), 5.5, "centred"),
        Column(_("Combined"), 10, "level"),
    ]
    columns += [Column(_("Decided by the team"), 14), Column(_("Failure modes"), 10, "whole")]
    columns += [Column(_("Causes"), 9, "whole"), Column(_("IDs"), 40)]
    has_baseline = findings.standings.has_baseline
    columns += [Column(_("Starting point"), 16)] * has_baseline
    sheet = Sheet(book, "Effects", _("Effects"), columns, wide=False)
    sheet.line(_("Each of these is rated once. A row has the severity of its worst effect."))
    sheet.table(
        [
            *(each.name, each.where and str(Effect.Where(each.where).label), findings.effect_level(cell)),
            findings.effect_severity(cell),
            getattr(findings.decisions.get(cell, {}).get("severity"), "belief", ""),
            *(len({row.failure for row in rows}), len(rows)),
            "; ".join(row.ref for row in rows[:_ROWS_LISTED]) + ("; …" if len(rows) > _ROWS_LISTED else ""),
            *([_baseline_of(findings, cell)] if has_baseline else ()),
        ]
        for cell, each in findings.effects.items()
        for rows in [findings.standings.worksheet.rows_with[cell]]
    )


def _baseline_of(findings: Findings, cell: int) -> str:
    standings = findings.standings
    level = standings.effect_rows["baseline"][standings.effect_index[cell], 0]
    return (_("%s, which stands") if standings.on_baseline(cell) else _("before %s")) % level if level else ""


def effects_text(findings: Findings, row: Row) -> str:
    """A row's only effect has the severity in the next column. Several each have their own beside them."""
    if len(row.effect_cells) < 2:
        return row.effect
    return "\n".join(
        f"{each['name'] or '–'} ({_('not rated') if each['severity'] is None else _('S %s') % each['severity']})"
        for each in findings.effects_of(row)
    )
