"""A sheet on which an expert rates offline. It imports back as their ratings, and holds nobody else's."""

from typing import IO

from django.utils.translation import gettext as _

from assessments.models import Member, Rating
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services import ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.names import Names
from assessments.services.progress import worksheet_to_rate
from assessments.services.setup import setup_of
from assessments.services.stored_beliefs import RATING_TEXTS, REASONS
from assessments.services.worksheet import Row
from assessments.worksheets.export_format import HEADERS, RATING_SHEET_MARK, SEAT, facts_line
from documents.services.expert_codes import expert_code
from documents.services.workbook.sheets import Book, Column, Sheet, new_book

# As on an FMEA form, each rating follows the texts that it judges.
_LOOKS = {
    "ref": (9, "text"),
    "item": (16, "text"),
    "function": (18, "text"),
    "name": (20, "strong"),
    "effect": (20, "text"),
    "severity": (12, "entry"),
    "cause": (20, "text"),
    "prevention": (18, "text"),
    "occurrence": (12, "entry"),
    "detection_controls": (18, "text"),
    "detection": (12, "entry"),
    **dict.fromkeys(REASONS, (22, "text_entry")),
}


def sheet_owner(access: Access, member_id: int | None, blank: bool) -> Member | None:
    """None for a sheet on which the expert writes their own name."""
    access.require(RATE_OR_FACILITATE)
    if blank or (member_id is None and not access.rates):
        return None
    return ratings.rater(access, member_id)


def write_rating_sheet(file: IO[bytes], access: Access, member: Member | None) -> str:
    """Returns the name on the sheet."""
    round, setup = access.round, setup_of(access.round)
    modes, name = worksheet_to_rate(round).rows, Names(access).of(member.pk if member else None)
    given = ratings.visible_ratings(access, round).filter(member=member) if member else Rating.objects.none()
    texts = {row["failure_mode"]: row for row in given.values("failure_mode", *RATING_TEXTS)}
    unused = {field for field in TEXT_FIELDS if not any(getattr(mode, field) for mode in modes)} - {"ref", "name"}
    fields = [field for field in _LOOKS if field not in unused]
    columns = [Column(HEADERS[field], *_LOOKS[field]) for field in fields]

    def row(mode: Row) -> list[str]:
        known = mode._asdict() | texts.get(mode.id, {})
        return [known.get(field, "") for field in fields]

    with new_book(file, access.project.name) as book:
        sheet = Sheet(book, "Ratings", _("Rating sheet"), columns)
        sheet.put(0, HEADERS["expert"], "label")
        sheet.span(1, 2, name, "text_entry")
        sheet.row += 1
        task = _("Fill in the yellow cells, from 1 to %s. The second sheet explains the levels and how to show doubt.")
        sheet.line(task % setup.scale + ("" if name else " " + _("Write your name above.")))
        code = member and expert_code(member, name, is_alias=not access.sees_names)
        facts = {"Round": round.number, "Scale": setup.scale, SEAT: code}
        sheet.line(facts_line(RATING_SHEET_MARK, facts))
        sheet.table(map(row, modes), frozen_columns=1)
        sheet.keep_beliefs_as_text()
        sheet.print_up_to(len(columns) - 1)
        _add_guide(book, setup.levels)
    return name


def _add_guide(book: Book, levels: dict[str, list[str]]) -> None:
    sheet = Sheet(book, "How to rate", _("How to rate"), [Column("", 14), *[Column("", 34)] * 3], wide=False)
    sheet.line(_("Rate on your own, without looking at anyone else's sheet."))
    sheet.line()
    examples = {
        "3": _("You are sure that it is 3."),
        "2-3": _("It is somewhere from 2 to 3."),
        "2:40% 3:60%": _("It is 2 or 3, and 3 is a little more likely."),
        "3:60%": _("You are 60% sure that it is 3, and leave the rest open."),
        "?": _("You have no opinion."),
    }
    for typed, meaning in examples.items():
        sheet.put(0, typed, "entry")
        sheet.span(1, 3, meaning, "text")
        sheet.row += 1
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:A20"})
    sheet.line()
    sheet.levels(levels)
