"""A sheet on which an expert rates offline. It imports back as their ratings, and holds nobody else's."""

from collections.abc import Iterator
from typing import IO, Any

from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Member, Rating
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services import ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.names import Names
from assessments.services.progress import task_of, worksheet_to_rate
from assessments.services.setup import setup_of
from assessments.services.stored_beliefs import RATING_TEXTS, REASONS
from assessments.worksheets.export_format import HEADERS, RATING_SHEET_MARK, RULES, SEAT, facts_line
from documents.services.expert_codes import expert_code
from documents.services.structure_keys import Cells, StructureKeys
from documents.services.workbook.sheets import Book, Column, Sheet, Styled, new_book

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
    task, name = member and task_of(round, member), Names(access).of(member.pk if member else None)
    worksheet = task.worksheet if task else worksheet_to_rate(round)
    modes, structure = worksheet.rows, StructureKeys(round, worksheet)
    given = ratings.visible_ratings(access, round).filter(member=member) if member else Rating.objects.none()
    texts = {row["failure_mode"]: row for row in given.values("failure_mode", *RATING_TEXTS)}
    unused = {field for field in TEXT_FIELDS if not any(getattr(mode, field) for mode in modes)} - {"ref", "name"}
    unused |= {FACTORS[2], REASONS[2]} if setup.factors == 2 else set()
    fields = [field for field in _LOOKS if field not in unused]
    printed = len(fields)
    columns = [Column(HEADERS[field], *_LOOKS[field]) for field in fields]
    fields += structure.headers
    columns += [Column(header, 16, "one_line") for header in structure.headers.values()]

    def line(known: Cells, asked: tuple[str, ...]) -> list[Any]:
        shut = {field for field in RATING_TEXTS if field.removesuffix("_reason") not in asked}
        return [Styled("", "shut") if field in shut else known.get(field, "") for field in fields]

    def lines() -> Iterator[list[Any]]:
        """A shared effect is asked about once, above the first row that has it."""
        waiting = set(worksheet.effects)
        for mode in modes:
            for cell in (cell for cell in mode.effect_cells if cell in waiting):
                waiting.remove(cell)
                yield line(structure.effect_line(cell) | texts.get(cell, {}), FACTORS[:1])
            yield line(structure.row_line(mode) | texts.get(mode.id, {}), FACTORS[1:] if mode.effect_cells else FACTORS)
        yield from (line(element, ()) for element in structure.element_lines())

    with new_book(file, access.project.name) as book:
        sheet = Sheet(book, "Ratings", _("Rating sheet"), columns)
        sheet.put(0, HEADERS["expert"], "label")
        sheet.span(1, 2, name, "text_entry")
        sheet.end_line()
        advice = _(
            "Fill in the yellow cells, from 1 to %s. The second sheet explains the levels and how to show doubt."
        )
        sheet.line(advice % setup.scale + ("" if name else " " + _("Write your name above.")))
        if task and task.share.factors:
            sheet.line(_("You are asked only for: %s.") % ", ".join(HEADERS[factor] for factor in task.factors))
        if worksheet.effects:
            sheet.line(_("An effect with an ID such as [E1] is rated once, for all the rows that have it."))
        code = member and expert_code(member, name, is_alias=not access.sees_names)
        facts = {"Round": round.number, "Scale": setup.scale, SEAT: code}
        facts |= {RULES["factors"]: 2} if setup.factors == 2 else {}
        sheet.line(facts_line(RATING_SHEET_MARK, facts))
        sheet.table(lines(), frozen_columns=1)
        sheet.keep_beliefs_as_text()
        sheet.print_up_to(printed - 1)
        _add_guide(book, setup.worded_levels)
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
        sheet.end_line()
    sheet.worksheet.ignore_errors({"number_stored_as_text": "A1:A20"})
    sheet.line()
    sheet.levels(levels)
