"""Finds which member each expert of a file is."""

from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import sha256
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Member, Project, Role
from assessments.services import members
from assessments.worksheets import Worksheet
from documents.services.importing.options import NOBODY
from documents.services.importing.report import Report
from fmea_site.accounts.models import name_key

NAME_LENGTH = 110  # leaves room for a number in brackets
_WEIGHT_STEP = Decimal("0.000001")


@dataclass
class Seat:
    """Where one expert's ratings go."""

    name: str
    member: Member | None = None
    left_out: bool = False
    # The member's fields that the file changes.
    fields: dict[str, Any] = field(default_factory=dict)

    @property
    def outcome(self) -> str:
        if self.left_out or not self.member:
            return "left_out" if self.left_out else "new"
        return "joins_roster" if "rates" in self.fields else "matched"


def seat_code(member: Member, shown_name: str) -> str:
    """Ties a rating sheet to its member through a renaming or an alias, until someone writes another name on it."""
    project = member.project
    return sha256(
        repr((project.pk, project.created_at.isoformat(), member.pk, name_key(shown_name))).encode()
    ).hexdigest()[:12]


def match_experts(project: Project, sheet: Worksheet, chosen: dict[str, int | str], report: Report) -> dict[str, Seat]:
    """By the name in the file, in the file's order."""
    present = {member.pk: member for member in members.present(project)}
    if strangers := [member for member in chosen.values() if isinstance(member, int) and member not in present]:
        raise ValidationError({"expert": _("This project has no member %s.") % strangers[0]})
    if unknown := chosen.keys() - set(sheet.experts):
        raise ValidationError({"expert": _("The file has no expert called “%s”.") % min(unknown)})
    by_name = {name_key(each.user.username): each for each in present.values() if each.user}
    by_name |= {name_key(each.name): each for each in present.values()}
    code = sheet.export.seat if sheet.export else ""
    first_rows: dict[str, int] = {}
    for mode in sheet.failure_modes:
        for name in mode.ratings:
            first_rows.setdefault(name, mode.row)

    seats: dict[str, Seat] = {}
    for name in sheet.experts:
        # Columns that nobody has filled in yet are no reason to add a member.
        if name not in first_rows and (sheet.shape == "single" or not (sheet.export or name in sheet.weights)):
            continue
        seat = Seat(name[:NAME_LENGTH].strip())
        if name in chosen:
            choice = chosen[name]
            seat.member, seat.left_out = present[choice] if isinstance(choice, int) else None, choice == NOBODY
        else:
            coded = (each for each in present.values() if code and seat_code(each, name) == code)
            seat.member = next(coded, None) or by_name.get(name_key(name)) or by_name.get(name_key(seat.name))
        seat.fields = _fields(sheet, name, seat.member)
        _check(seat, list(seats.values()), report, first_rows.get(name))
        if seat.member is None and name not in chosen:
            _check_newcomer(project, seat, sheet, report)
        seats[name] = seat
    return seats


def _fields(sheet: Worksheet, name: str, member: Member | None) -> dict[str, Any]:
    fields: dict[str, Any] = {"rates": True}
    roles = {column.role for column in sheet.layout.columns}
    for factor, weight in zip(FACTORS, sheet.weights.get(name, ()), strict=False):
        if f"{factor}_weight" in roles:
            fields[f"{factor}_weight"] = weight.quantize(_WEIGHT_STEP)
    importance = sheet.export.importance.get(name, ()) if sheet.export else ()
    fields |= {f"{factor}_importance": text for factor, text in zip(FACTORS, importance, strict=False) if text}
    return {key: value for key, value in fields.items() if member is None or getattr(member, key) != value}


def _check_newcomer(project: Project, seat: Seat, sheet: Worksheet, report: Report) -> None:
    without_account = project.members.filter(user=None)
    if without_account.filter(name=seat.name).exclude(removed_at=None).exists():
        report.warn(_("%s was removed from the project, and comes back with any earlier ratings.") % seat.name)
    elif sheet.shape == "single" and not sheet.export and without_account.filter(removed_at=None, rates=True).exists():
        message = _(
            "These ratings count as those of one more expert, named after the file: %s. "
            "If they replace ratings imported before, choose that member for them."
        )
        report.warn(message % seat.name)


def _check(seat: Seat, earlier: list[Seat], report: Report, row: int | None) -> None:
    if (member := seat.member) is None:
        return
    names = {"expert": seat.name, "member": member.name}
    if twin := next((each for each in earlier if each.member == member and not each.left_out), None):
        seat.left_out = True
        message = _("“%(expert)s” and “%(twin)s” are both the member %(member)s. Choose another member for one.")
        report.error(message % (names | {"twin": twin.name}), row, "expert")
    elif member.role == Role.VIEWER:
        seat.left_out = True
        message = _(
            "“%(expert)s” is the viewer %(member)s, and a viewer cannot rate. "
            "Make them an expert on the Team page, or choose another member."
        )
        report.error(message % names, row, "expert")
    elif not member.rates:
        message = _("“%(expert)s” is %(member)s, who is not on the rating roster. The import puts them on it.")
        report.warn(message % names, row, "expert")
