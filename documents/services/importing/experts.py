"""Finds which member each expert of a file is."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Member, Project, Role
from assessments.services import members
from assessments.services.baseline.seat import baseline_seat
from assessments.worksheets import Worksheet
from assessments.worksheets.export_format import is_baseline
from documents.services.importing.identities import NAME_LENGTH, Identities, Unsure
from documents.services.importing.options import BASELINE, NOBODY, ImportOptions
from documents.services.importing.report import Report
from documents.services.importing.settings import is_from_earlier_round
from fmea_site.accounts.models import name_key

_WEIGHT_STEP = Decimal("0.000001")


@dataclass
class Seat:
    """Where one expert's ratings go."""

    name: str
    member: Member | None = None
    left_out: bool = False
    # Then `member` is the baseline's seat, if the project has one yet.
    is_baseline: bool = False
    # The member's fields that the file changes.
    fields: dict[str, Any] = field(default_factory=dict)

    @property
    def is_newcomer(self) -> bool:
        return self.member is None or self.member.removed_at is not None

    @property
    def is_member(self) -> bool:
        return not (self.left_out or self.is_baseline)

    @property
    def outcome(self) -> str:
        if self.is_baseline:
            return "baseline"
        if self.left_out or self.is_newcomer:
            return "left_out" if self.left_out else "new"
        return "joins_roster" if "rates" in self.fields else "matched"


def baseline_in(sheet: Worksheet, options: ImportOptions) -> str | None:
    """The name under which the file has the ratings that become the baseline."""
    chosen, export = options.chosen_members(), sheet.export
    if len(names := [name for name, choice in chosen.items() if choice == BASELINE]) > 1:
        raise ValidationError({"expert": _("Only one set of ratings can be the starting point.")})
    unchosen = [name for name in sheet.experts if name not in chosen]
    if export and not export.is_form:
        names += filter(is_baseline, unchosen)
    elif options.baseline and sheet.shape == "single":
        names += unchosen
    if len(names) > 1:
        message = _("The file has a starting point already. To choose another, leave “%s” out.")
        raise ValidationError({"expert": message % names[1]})
    return names[0] if names else None


def match_experts(project: Project, sheet: Worksheet, options: ImportOptions, report: Report) -> dict[str, Seat]:
    """By the name in the file, in the file's order."""
    identities, chosen, baseline = Identities(project, sheet), options.chosen_members(), baseline_in(sheet, options)
    present = {pk: member for pk, member in identities.seats.items() if member.removed_at is None}
    if strangers := [member for member in chosen.values() if isinstance(member, int) and member not in present]:
        raise ValidationError({"expert": _("This project has no member %s.") % strangers[0]})
    if unknown := chosen.keys() - set(sheet.experts):
        raise ValidationError({"expert": _("The file has no expert called “%s”.") % min(unknown)})
    first_rows: dict[str, int] = {}
    for mode in sheet.lines:
        for name in mode.ratings:
            first_rows.setdefault(name, mode.row)

    seats: dict[str, Seat] = {}
    for name in sheet.experts:
        row = first_rows.get(name)
        # Columns that nobody has filled in yet are no reason to add a member.
        if row is None and (sheet.shape == "single" or not (sheet.export or name in sheet.weights)):
            continue
        seat = Seat(name[:NAME_LENGTH].strip())
        if name == baseline:
            if row is not None:
                seats[name] = Seat(seat.name, baseline_seat(project.pk), is_baseline=True)
                _check_baseline(project, seat.name, identities, report)
            continue
        if name in chosen:
            choice = chosen[name]
            seat.member, seat.left_out = present[choice] if isinstance(choice, int) else None, choice == NOBODY
            seat.fields = _fields(sheet, name, seat.member)
        else:
            _identify(seat, name, identities, report, row)
        # The roster, weights and importance of an earlier round must not undo what has been changed since.
        if seat.member and is_from_earlier_round(sheet, project) and report.content != "rating_sheet":
            seat.fields = {}
        if not seat.left_out:
            _check(seat, list(seats.values()), report, row)
            if seat.left_out:
                report.unplaced.add(name)
        seats[name] = seat
    for name, seat in seats.items():
        if seat.member is None and seat.is_member and name not in chosen:
            _check_newcomer(project, seat, sheet, list(seats.values()), report)
    return seats


def _identify(seat: Seat, name: str, identities: Identities, report: Report, row: int | None) -> None:
    """A name without ratings is left out, where one with ratings would need a decision."""
    try:
        coded = identities.by_code(name)
        found = coded or identities.by_name(name)
    except Unsure as reason:
        seat.left_out = True
        if row is not None:
            report.unplaced.add(name)
            report.error(f"{reason} {_('Choose the member for these ratings, or leave them out.')}", row, "expert")
        return
    member = seat.member = found and identities.person(found)
    # The weights and importance of a merged seat are no longer the person's.
    seat.fields = _fields(identities.sheet, name, member) if found == member else {}
    if member is None:
        return
    names = {"expert": seat.name, "member": member.name}
    if row is None and (found != member or member.removed_at):
        seat.left_out = True
    elif member.removed_at and (member.user or is_from_earlier_round(identities.sheet, identities.project)):
        seat.left_out = True
        report.unplaced.add(name)
        message = _(
            "“%(expert)s” is %(member)s, who was removed from the project. "
            "Add them again on the Team page, or leave these ratings out."
        )
        report.error(message % names, row, "expert")
    elif member.removed_at and (namesake := identities.namesake(member)):
        seat.left_out = True
        report.unplaced.add(name)
        message = _("“%(expert)s” was removed, and may be %(member)s now. Choose the member for these ratings.")
        report.error(message % (names | {"member": namesake.name}), row, "expert")
    elif member.removed_at:
        report.warn(_("%s was removed from the project, and comes back with any earlier ratings.") % member.name)
    elif not coded and name_key(seat.name) not in map(name_key, (member.name, str(member.user or ""))):
        report.warn(_("“%(expert)s” is now called %(member)s, who gets these ratings.") % names, row, "expert")


def _fields(sheet: Worksheet, name: str, member: Member | None) -> dict[str, Any]:
    fields: dict[str, Any] = {"rates": True}
    roles = {column.role for column in sheet.layout.columns}
    for factor, weight in zip(FACTORS, sheet.weights.get(name, ()), strict=False):
        if f"{factor}_weight" in roles:
            fields[f"{factor}_weight"] = weight.quantize(_WEIGHT_STEP)
    importance = sheet.export.importance.get(name, ()) if sheet.export else ()
    fields |= {f"{factor}_importance": text for factor, text in zip(FACTORS, importance, strict=False) if text}
    return {key: value for key, value in fields.items() if member is None or getattr(member, key) != value}


def _check_baseline(project: Project, name: str, identities: Identities, report: Report) -> None:
    """The same file may have come in as a member before."""
    for seat in identities.seats.values():
        is_namesake = seat.rates and not seat.removed_at and name_key(seat.name) == name_key(name)
        if is_namesake and seat.ratings.filter(round=project.current_round_id).exists():
            message = _(
                "The member %s has ratings, which count instead of the starting point. "
                "If this file replaces them, choose that member, or remove them on the Team page."
            )
            report.warn(message % seat.name)


def _check_newcomer(project: Project, seat: Seat, sheet: Worksheet, seats: list[Seat], report: Report) -> None:
    unmatched = members.present(project).filter(rates=True).exclude(pk__in=[s.member.pk for s in seats if s.member])
    if sheet.export and not sheet.export.is_rating_sheet and unmatched.exists() and project.failure_modes.exists():
        message = _("%s becomes one more expert. If they are on the team under another name, choose that member.")
        report.warn(message % seat.name)
    elif sheet.shape == "single" and not sheet.export and unmatched.filter(user=None).exists():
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
        message = _(
            "“%(expert)s” and “%(twin)s” are both the member %(member)s. Leave one out, or choose another member."
        )
        report.error(message % (names | {"twin": twin.name}), row, "expert")
    elif member.role == Role.VIEWER and not member.removed_at:
        seat.left_out = True
        message = _(
            "“%(expert)s” is the viewer %(member)s, and a viewer cannot rate. "
            "Make them an expert on the Team page, or choose another member."
        )
        report.error(message % names, row, "expert")
    elif "rates" in seat.fields:
        message = _("“%(expert)s” is %(member)s, who is not on the rating roster. The import puts them on it.")
        report.warn(message % names, row, "expert")
