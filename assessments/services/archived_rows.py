"""The failure modes that are not on the worksheet: archived, proposed or declined."""

from django.db.models import QuerySet

from assessments.models import FailureMode
from assessments.services.access import Access
from assessments.services.failure_modes import visible_modes
from assessments.services.worksheet import Row, Worksheet


def off_the_worksheet(access: Access) -> QuerySet[FailureMode]:
    return visible_modes(access).exclude(status=FailureMode.Status.ACTIVE).order_by("-id")


def search(access: Access, words: str = "", status: str = "") -> list[int]:
    """Their ids, the newest first. It finds what the worksheet's own search would."""
    modes = off_the_worksheet(access)
    if status:
        modes = modes.filter(status=status)
    if not words.strip():
        return list(modes.values_list("id", flat=True))
    sheet = Worksheet([Row(*values) for values in modes.values_list(*Row._fields)])
    return [row.id for row, match in zip(sheet.rows, sheet.matches(words), strict=True) if match]
