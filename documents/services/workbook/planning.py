"""The sheets about what to do: actions, estimates and the adopted plan. One with nothing to show is left out."""

from typing import Any

from django.utils.translation import gettext as _

from documents.services.findings import Findings
from documents.services.record.content import action_data
from documents.services.workbook.action_list import add_action_list
from documents.services.workbook.sheets import Book, Column, Sheet


def add_actions(book: Book, findings: Findings) -> None:
    actions = [action_data(entry) | {"cost": entry["action"].cost} for entry in findings.actions]
    note = _("As of %(date)s. Costs are in %(currency)s.") % {
        "date": findings.made_at.date(),
        "currency": findings.project.currency,
    }
    add_action_list(book, actions, note)


def add_estimates(book: Book, findings: Findings) -> None:
    if not findings.estimates:
        return
    columns = [Column(_("Action"), 36), Column(_("ID"), 8), Column(_("Failure mode"), 30), Column(_("Expert"), 18)]
    columns += [Column(_("Lowest chance"), 10, "percent"), Column(_("Highest chance"), 10, "percent")]
    sheet = Sheet(book, "Estimates", _("Estimates"), columns, wide=False)
    sheet.line(_("Each expert's chance that an action solves a failure mode."))
    sheet.table(
        [action, mode.ref, findings.label(mode.id, mode.name), *estimate]
        for action, mode, *estimate in findings.estimates
    )


def add_plan(book: Book, findings: Findings) -> None:
    if (plan := findings.plan) is None:
        return

    def named(mode: dict[str, Any]) -> str:
        return f"{mode['ref']} {findings.label(mode['failure_mode'], mode['name'])}"

    money = {"currency": plan.currency}
    risk = "closeness" if plan.inputs["method"] == "d_topsis" else "score"
    columns = [Column(_("Action"), 36, "strong"), Column(_("Cost, %(currency)s") % money, 13, "money")]
    columns += [Column(_("Failure modes"), 44), Column(_("Expected risk removed"), 14, risk)]
    columns += [Column(_("Expected saving, %(currency)s") % money, 16, "money")]
    sheet = Sheet(book, "Plan", _("Adopted plan"), columns)
    sheet.line(plan.question)
    made = {"round": plan.plan.round.number, "status": plan.plan.get_status_display()}
    budget = _("Budget: %s.") % f"{plan.plan.limit:,.2f} {plan.currency}" if plan.plan.model == "budget" else ""
    sheet.line(f"{_('Made from round %(round)s. %(status)s.') % made} {budget}")
    sheet.table(
        [
            *(step["name"], step["cost"], "\n".join(map(named, step["failure_modes"]))),
            *(step["risk_removed"], step["expected_saving"]),
        ]
        for step in plan.actions
    )
    sheet.line()
    totals = [_("Total"), plan.totals["cost"], "", plan.totals["risk_removed"], plan.totals["expected_saving"]]
    sheet.cells(totals, ["label", *(column.style for column in columns[1:])])
    if plan.untouched:
        sheet.line()
        listed = "; ".join(map(named, plan.untouched[:50]))
        count = {"count": len(plan.untouched), "listed": listed + ("; …" if len(plan.untouched) > 50 else "")}
        sheet.paragraph(
            _("High severity or priority, with no action in this plan that is likely to work (%(count)s): %(listed)s")
            % count
        )
