"""The FMEA form: one row for each cause, under a title block."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from math import prod
from typing import Any, cast

import numpy as np
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from assessments import title_block
from assessments.beliefs import FACTORS
from assessments.models import Action, FailureMode, Role
from assessments.services.worksheet import Row
from documents.services.findings import Findings
from documents.services.record.baseline_note import baseline_note
from documents.services.workbook.effects import effects_text
from documents.services.workbook.sheets import Book, Column, Sheet, Styled
from documents.services.workbook.verdicts import colour_verdicts, verdict_columns, verdict_note, verdicts
from scoring.engine.flags import PRIORITY_UNDERSTATED

_MOST_OTHER_COLUMNS = 200
_MOST_LISTED = 100
_CAUSE_DETAILS = ("cause_element", "cause_type", "cause_function")
_RISK_DETAILS = ("special_characteristic", "filter_code", "remarks", "no_action_reason")


def round_label(findings: Findings) -> str:
    return f"{findings.round.number} ({findings.round.get_phase_display().lower()})"


def add_form(book: Book, findings: Findings) -> None:
    form = _Form(findings)
    groups = form.groups()
    sheet = Sheet(
        book, "FMEA", _("Failure mode and effects analysis"), [each for _title, group in groups for each in group]
    )
    _title_block(sheet, findings)
    first = 0
    for title, group in groups:
        if group:
            sheet.span(first, first + len(group) - 1, title, "group")
        first += len(group)
    sheet.end_line()
    rows = sheet.table(form.rows(), frozen_columns=1)
    sheet.worksheet.repeat_rows(rows[0] - 2, rows[0] - 1)
    colour_verdicts(sheet, rows, first - len(form.others))
    sheet.line()
    note = _(
        "Each rating is the team's decision, or else its weighted average with a half rounded up, and the RPN is their "
        "product. The rank is as of this round, and follows from the unrounded values on the Ranking sheet."
    )
    sheet.paragraph(f"{note} {verdict_note(findings.setup)}", 13)
    if understated := [findings.modes[at].ref for at in np.flatnonzero(findings.ranking.flags & PRIORITY_UNDERSTATED)]:
        listed = "; ".join(understated[:_MOST_LISTED]) + ("; …" if len(understated) > _MOST_LISTED else "")
        sheet.paragraph(_("! To be treated as high priority, which the experts' own ratings reach: %s") % listed, 13)
    if any(len(mode.effect_cells) > 1 for mode in findings.modes):
        sheet.paragraph(
            _("Where a row has several effects, each shows its own severity, and S is the worst one's."), 13
        )
    resting = (list(compress(FACTORS, each)) for each in findings.standings.rows["on_baseline"].tolist())
    if note := baseline_note(zip((mode.ref for mode in findings.modes), resting, strict=True), findings.setup.factors):
        sheet.paragraph(note, 13)
    if count := findings.standings.not_rerated:
        sheet.paragraph(_("Ratings from before the actions that still count, not yet re-rated: %s.") % count, 13)
    sheet.print_up_to(first - len(form.others) - 1)


def _title_block(sheet: Sheet, findings: Findings) -> None:
    names, setup = findings.names, findings.setup
    leaders = [each.name for each in names.members.values() if each.role == Role.FACILITATOR and not each.removed_at]
    lines = [
        (_("Subject"), findings.project.description or findings.project.name, _("Date"), findings.made_at.date()),
        (_("Team"), ", ".join(rater.name for rater in findings.experts), _("Round"), round_label(findings)),
        (_("Method"), _(findings.method.name), _("Scale"), _("1 to %s") % setup.scale),
        (_("Facilitator"), "" if names.hidden else ", ".join(leaders), _("Approved by"), _("Draft: not released")),
    ]
    lines += [(label, text, "", "") for _key, label, text in title_block.fields_of("", findings.project.header) if text]
    for label, value, other_label, other_value in lines:
        sheet.make_room(value, 2, 6)
        sheet.span(0, 1, label, "label")
        sheet.span(2, 6, value, "text")
        sheet.span(7, 8, other_label, "label")
        sheet.span(9, 13, other_value, "date" if other_label == _("Date") else "text")
        sheet.end_line()
    sheet.worksheet.set_row(sheet.row, 6)
    sheet.span(0, 0, "", "note")
    sheet.end_line()


def _detail_column(field: str) -> Column:
    label = str(cast(Any, FailureMode._meta.get_field(field)).verbose_name)
    return Column(capfirst(label), 22 if field in ("remarks", "cause_function") else 13)


class _Form:
    """Parts that nothing fills are left off, so that a small study prints at a size that can be read."""

    def __init__(self, findings: Findings) -> None:
        self.findings, self.before = findings, findings.before_actions
        self.setup = findings.setup
        self.has_detection_controls = self.setup.factors == 3 or any(mode.detection_controls for mode in findings.modes)
        self.has_score = findings.method.key == "d_topsis"  # the only one that is no kind of RPN
        self.others = findings.extra_headers[:_MOST_OTHER_COLUMNS]
        self.cause_details, self.risk_details, self.requirement = (
            [field for field in fields if field in findings.structure.headers]
            for fields in (_CAUSE_DETAILS, _RISK_DETAILS, ("requirement",))
        )
        self.has_savings = any(mode.saving is not None for mode in findings.modes)
        self.actions: dict[int, list[dict[str, Any]]] = defaultdict(list)
        for entry in findings.actions:
            for mode in entry["modes"] if entry["action"].status != Action.Status.DROPPED else ():
                self.actions[mode.id].append(entry)
        self.has_actions = bool(self.actions)
        # By row: an imported file's ratings after its last action.
        self.stated = {mode: levels for (_action, mode), levels in sorted(findings.ratings_after.items())}

    def groups(self) -> list[tuple[str, list[Column]]]:
        def text(field: str, header: str, width: int, style: str = "text") -> Column:
            is_used = any(getattr(mode, field) for mode in self.findings.modes)
            return Column(header, width if is_used else 11, style)

        s, o, d = (Column(letter, 5.5, "centred") for letter in (_("S"), _("O"), _("D")))
        detection = [d] if self.setup.factors == 3 else []
        outcome = [Column(_("RPN"), 8, "whole"), *[Column(_("Score"), 8, "closeness")] * self.has_score]
        outcome += verdict_columns(self.setup)
        saving = Column(_("Saving if solved, %s") % self.findings.setup.currency, 13, "money")
        structure = [Column(_("ID"), 8), text("item", _("Item"), 18), text("function", _("Function"), 20)]
        structure += [Column(_("Requirement"), 18) for _field in self.requirement]
        failure = [text("name", _("Failure mode"), 24, "strong"), text("effect", _("Effect"), 24), s]
        risk = [text("prevention", _("Prevention controls"), 22), o]
        risk += [text("detection_controls", _("Detection controls"), 22)] if self.has_detection_controls else []
        risk += [*detection, *outcome]
        rank = Column(_("Rank"), 6.5, "centred")
        risk += [*([] if self.before else [rank]), *([saving] if self.has_savings else [])]
        risk += map(_detail_column, self.risk_details)
        actions = [Column(_("Actions"), 32), Column(_("Owner, due date, status"), 30)]
        return [
            (_("Structure and function"), structure),
            (_("Failure"), [*failure, text("cause", _("Cause"), 24), *map(_detail_column, self.cause_details)]),
            (_("Risk before actions") if self.before else _("Risk"), risk),
            (_("Improvement"), actions if self.has_actions else []),
            (_("After actions"), [s, o, *detection, *outcome, rank] if self.before else []),
            (_("After actions, as imported"), [s, o, *detection, outcome[0]] if self.stated else []),
            (_("Other columns (not printed)"), [Column(header, 24) for header in self.others]),
        ]

    def rows(self) -> Iterator[list[Any]]:
        for index, mode in enumerate(self.findings.modes):
            now = self.findings.result(index)
            first = self.before.get(mode.id, now)
            severity, occurrence, *rest = self._of_record(first)
            further = self.findings.structure.of_row[mode.id]
            if mode.cause_type:
                further = further | {"cause_type": str(FailureMode.CauseType(mode.cause_type).label)}
            row = [mode.ref, mode.item, mode.function, *map(further.get, self.requirement), mode.name]
            # The effects' severities are today's, so they cannot stand beside an S from before the actions.
            row += [effects_text(self.findings, mode) if first is now else mode.effect, severity, mode.cause]
            row += map(further.get, self.cause_details)
            row += [mode.prevention, occurrence, *([mode.detection_controls] if self.has_detection_controls else [])]
            row += [*rest, *([] if self.before else [now["rank"]])]
            if self.has_savings:
                row.append(mode.saving)
            row += map(further.get, self.risk_details)
            if self.has_actions:
                row += self._actions_of(mode)
            if self.before:
                row += [None if first is now else value for value in self._of_record(now)]
                row.append(now["rank"])
            if self.stated:
                levels = self.stated.get(mode.id, [0, 0, 0])[: self.setup.factors]
                row += [each or None for each in (*levels, prod(levels))]
            extra = dict(mode.extra)
            yield row + [extra.get(header) for header in self.others]

    def _of_record(self, result: dict[str, Any]) -> list[Any]:
        numbers = [result["record"][key] for key in (*self.setup.rated_factors, "rpn")]
        letters: list[Any] = verdicts(result, self.setup)
        if "priority_understated" in result["flags"]:
            letters[0] = Styled(letters[0], "understated")
        return [*numbers, *[result["score"]] * self.has_score, *letters]

    def _actions_of(self, mode: Row) -> list[str]:
        entries, names, details = self.actions.get(mode.id, []), [], []
        for number, entry in enumerate(entries, 1):
            action, mark = entry["action"], f"{number}. " if len(entries) > 1 else ""
            names.append(mark + action.name)
            parts = (entry["owner"], action.due and action.due.isoformat(), action.get_status_display().lower())
            details.append(mark + ": ".join(filter(None, (", ".join(filter(None, parts)), action.evidence))))
        return ["\n".join(names), "\n".join(details)]
