"""Writes a laid-out form onto a sheet."""

from datetime import date
from itertools import accumulate, pairwise

from assessments.models import Form
from assessments.worksheets import form_cells
from assessments.worksheets.export_format import RULES, facts_line, matrix_text
from assessments.worksheets.own_forms.sheet import checksum
from documents.services.forms.columns import title_of
from documents.services.forms.cover import Cover, notes_of, title_fields
from documents.services.forms.layout import A3, Layout, Line
from documents.services.forms.lines import Marked
from documents.services.record.content import Data
from documents.services.workbook import fitting
from documents.services.workbook.sheets import PAPER_A3, Book, Column, Sheet

_LABEL_WIDTH = 15
# A spreadsheet takes no more. Later pages end where its program ends them.
_MOST_BREAKS = 1023


class FormWriter:
    def __init__(self, book: Book, content: Data, cover: Cover, layout: Layout) -> None:
        self.content, self.cover, self.layout = content, cover, layout
        self.styles = ["centred" if layout.is_figure(at) else "text" for at in range(len(layout.columns))]
        columns = [Column(each.title, width) for each, width in zip(layout.columns, layout.widths, strict=True)]
        # A title block needs two columns, however few the form has.
        self.sheet = Sheet(book, "FMEA", title_of(layout.form), columns + [Column("", 40)] * (len(columns) < 2))
        self.last = len(self.sheet.columns) - 1
        self.fields = title_fields(content, layout.form, cover)
        self.height = 30.0

    def write(self) -> None:
        sheet, worksheet, layout = self.sheet, self.sheet.worksheet, self.layout
        self._across(self.cover.statement, "status" if self.cover.is_valid else "not_valid", 1.35)
        self._title_block()
        self._across(notes_of(self.content, layout), "long_note", 1.1)
        self._titles()
        top, breaks = sheet.row, []
        layout.paginate(self.height)
        # The columns' own format draws the empty cells, which are most of a form and of the time that it takes.
        for at, style in enumerate(self.styles):
            worksheet.set_column(at, at, layout.widths[at], sheet.book.styles[style])
        for page in layout.pages:
            self._page(page)
            breaks.append(sheet.row)
        worksheet.set_h_pagebreaks(breaks[:-1][:_MOST_BREAKS])
        worksheet.print_area(0, 0, max(sheet.row - 1, top), self.last)
        worksheet.repeat_rows(top - 2, top - 1)
        worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576", "two_digit_text_year": "A1:XFD1048576"})
        if layout.paper == A3:
            worksheet.set_paper(PAPER_A3)
        for at, column in enumerate(layout.columns):
            if column.key in ("priority", "class"):
                sheet.colour_priorities((top, max(sheet.row - 1, top)), at)

    def _across(self, text: str, style: str, size: float) -> None:
        self._set_height(size * fitting.height_of(text, self.sheet.width_of(0, self.last) / size))
        self.sheet.span(0, self.last, text, style)
        self.sheet.end_line()

    def _set_height(self, height: float) -> None:
        self.sheet.set_height(height)
        self.height += height

    def _slots(self) -> list[tuple[int, int, int]]:
        """For each field of a line: the columns at which its label and its text begin, and its last."""
        edges = list(accumulate((column.width for column in self.sheet.columns), initial=0.0))
        for count in range(min(int(edges[-1] // 70), 4), 1, -1):
            starts = [
                min(range(len(edges)), key=lambda at: abs(edges[at] - edges[-1] * each / count))
                for each in range(count + 1)
            ]
            slots = [(first, self._after_label(edges, first), end - 1) for first, end in pairwise(starts)]
            if all(text <= last and edges[last + 1] - edges[text] >= _LABEL_WIDTH for _label, text, last in slots):
                return slots
        return [(0, min(self._after_label(edges, 0), self.last), self.last)]

    @staticmethod
    def _after_label(edges: list[float], first: int) -> int:
        return next((at for at in range(first + 1, len(edges)) if edges[at] - edges[first] >= _LABEL_WIDTH), len(edges))

    def _title_block(self) -> None:
        sheet, slots = self.sheet, self._slots()
        for start in range(0, len(self.fields), len(slots)):
            texts = [
                (f"{each.label}:", form_cells.title_value(each.text))
                for each in self.fields[start : start + len(slots)]
            ]
            texts += [("", "")] * (len(slots) - len(texts))
            cells = [
                cell
                for (first, middle, last), (label, text) in zip(slots, texts, strict=True)
                for cell in ((first, middle - 1, label, "label"), (middle, last, text, "text"))
            ]
            self._set_height(
                max(fitting.height_of(text, sheet.width_of(*ends) * 0.92) for *ends, text, _style in cells)
            )
            for cell in cells:
                sheet.span(*cell)
            sheet.end_line()

    def _titles(self) -> None:
        sheet, layout, content = self.sheet, self.layout, self.content
        facts = {
            "Scale": content["scale"],
            **{RULES[name]: content[name] for name in ("doubt", "factors")},
            RULES["form"]: layout.form if layout.form in Form.values else content["form"],
            RULES["acceptability"]: matrix_text(content["acceptability"]),
            form_cells.FILLED_IN: " ".join(checksum(each.key, each.text) for each in self.fields if each.filled_in),
        }
        for texts in ([facts_line(form_cells.MARK, facts)], [form_cells.code_of(each.key) for each in layout.columns]):
            sheet.worksheet.set_row(sheet.row, None, None, {"hidden": True})
            for at, text in enumerate(texts):
                sheet.put(at, text, "note")
            sheet.end_line()
        if any(title for title, *_ends in layout.groups):
            sheet.set_height(
                max(fitting.height_of(title, sheet.width_of(*ends) * 0.9) for title, *ends in layout.groups)
            )
        else:
            sheet.worksheet.set_row(sheet.row, 4)
        for title, first, last in layout.groups:
            sheet.span(first, last, title, "group")
        sheet.end_line()
        sheet.set_height(layout.title_height)
        for at, column in enumerate(layout.columns):
            sheet.put(at, column.title, "upright_header" if layout.is_upright(at) else "form_header")
        sheet.end_line()

    def _page(self, lines: list[Line]) -> None:
        sheet = self.sheet
        sizes = [fitting.rows_for(line.height) for line in lines]
        tops = list(accumulate((count for count, _height in sizes), initial=sheet.row))
        for number, (line, (count, height)) in enumerate(zip(lines, sizes, strict=True)):
            for row in range(sheet.row, sheet.row + count):
                sheet.worksheet.set_row(row, height)
            merged = [tops[number + span] - sheet.row for span in line.spans]
            # A row is stored only if it has a cell, and a row that is not stored has no height.
            sheet.put(0, None, self.styles[0])
            for at, level in line.own:
                if merged[level] > 1:
                    sheet.merge(at, at, merged[level])
                if value := line.values[at]:
                    style = "date" if type(value) is date else self.styles[at]
                    sheet.put(at, *(value if type(value) is Marked else (value, style)))
            for _further in range(count - 1):
                sheet.row += 1
                sheet.put(0, None, self.styles[0])
            sheet.row += 1
