"""The columns that follow a row's ratings of record: their product, the priority and the risk class."""

from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Acceptability
from assessments.services.setup import Setup
from documents.services.workbook.sheets import Column, Sheet


def verdict_columns(setup: Setup) -> list[Column]:
    priority = [Column(_("AP"), 5.5, "centred")] if setup.factors == 3 else []
    return [*priority, *([Column(_("Class"), 6.5, "centred")] if setup.acceptability else [])]


def verdicts(result: dict[str, Any], setup: Setup) -> list[str | None]:
    name = result["acceptability"] and str(Acceptability(result["acceptability"]).label)[0]
    return [*([result["action_priority"]] if setup.factors == 3 else []), *([name] if setup.acceptability else [])]


def colour_verdicts(sheet: Sheet, rows: tuple[int, int], count: int) -> None:
    """Among the first `count` columns."""
    for index, column in enumerate(sheet.columns[:count]):
        if column.header in (_("AP"), _("Class")):
            sheet.colour_priorities(rows, index)


def verdict_note(setup: Setup) -> str:
    priority = _("AP is the Action Priority (AIAG-VDA) of these whole numbers, given on a scale of 10.")
    classes = _("The class is the risk matrix's: A acceptable, T tolerable, U unacceptable.")
    return " ".join([*([priority] if setup.factors == 3 else []), *([classes] if setup.acceptability else [])])
