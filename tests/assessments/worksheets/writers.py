"""Writes a sheet drawn as text in each file format. `<` merges a cell to the left, `^` upwards."""

import csv
import io
import re
from datetime import date, time

import openpyxl
import xlwt
from odf import opendocument, table, text

from assessments.beliefs import format_belief
from assessments.worksheets import ReadOptions, read_worksheet

WORKBOOK_FORMATS = ("xlsx", "xls", "ods")
FORMATS = (*WORKBOOK_FORMATS, "csv")


def rows_of(drawing):
    if not isinstance(drawing, str):
        return drawing
    lines = drawing.strip("\n").rstrip().split("\n")
    return [[_value(cell.strip().replace("~", "\n")) for cell in line.split("|")] for line in lines]


def _value(cell):
    return float(cell) if re.fullmatch(r"\d+\.\d*[1-9]", cell) else int(cell) if re.fullmatch("[0-9]+", cell) else cell


def _filled_cells(rows):
    """Each value with its row, column, height and width."""
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            if value not in ("", "<", "^"):
                height = width = 1
                while cells[column + width : column + width + 1] == ["<"]:
                    width += 1
                while row + height < len(rows) and rows[row + height][column : column + 1] == ["^"]:
                    height += 1
                yield value, row, column, height, width


def _xlsx(sheets, output):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for value, row, column, height, width in _filled_cells(rows):
            sheet.cell(row + 1, column + 1, value)
            if height * width > 1:
                sheet.merge_cells(None, row + 1, column + 1, row + height, column + width)
    book.save(output)


def _xls(sheets, output):
    book = xlwt.Workbook()
    styles = {date: xlwt.easyxf(num_format_str="D-MMM"), time: xlwt.easyxf(num_format_str="h:mm")}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for value, row, column, height, width in _filled_cells(rows):
            if value == "#REF!":
                sheet.row(row).set_cell_error(column, value)
            elif height * width > 1:
                sheet.write_merge(row, row + height - 1, column, column + width - 1, value)
            else:
                sheet.write(row, column, value, styles.get(type(value), xlwt.Style.default_style))
    book.save(output)


def _ods_cell(value, height, width):
    if isinstance(value, date):
        attributes = {"valuetype": "date", "datevalue": value.isoformat()}
    elif isinstance(value, time):
        attributes = {"valuetype": "time", "timevalue": value.strftime("PT%HH%MM00S")}
    else:
        attributes = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
    if height * width > 1:
        attributes |= {"numberrowsspanned": height, "numbercolumnsspanned": width}
    cell = table.TableCell(**attributes)
    for line in str(value).split("\n"):
        cell.addElement(text.P(text=line))
    return cell


def _ods(sheets, output):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        filled = {(row, column): _ods_cell(value, *size) for value, row, column, *size in _filled_cells(rows)}
        for row, cells in enumerate(rows):
            element = table.TableRow()
            for column, value in enumerate(cells):
                empty = table.CoveredTableCell if value in ("<", "^") else table.TableCell
                element.addElement(filled[row, column] if (row, column) in filled else empty())
            sheet.addElement(element)
        # LibreOffice pads a formatted sheet to its full size like this.
        padding = table.TableRow(numberrowsrepeated=1_048_000)
        padding.addElement(table.TableCell(numbercolumnsrepeated=16_384))
        sheet.addElement(padding)
        book.spreadsheet.addElement(sheet)
    book.write(output)


def _csv(sheets, output):
    (rows,) = sheets.values()
    width = max(map(len, rows))
    lines = io.StringIO()
    csv.writer(lines).writerows(
        [cell if cell not in ("<", "^") else "" for cell in row] + [""] * (width - len(row)) for row in rows
    )
    output.write(lines.getvalue().encode())


def write(sheets, file_format="csv"):
    sheets = sheets if isinstance(sheets, dict) else {"FMEA": sheets}
    output = io.BytesIO()
    writer = {"xlsx": _xlsx, "xls": _xls, "ods": _ods, "csv": _csv}[file_format]
    writer({name: rows_of(drawing) for name, drawing in sheets.items()}, output)
    return output.getvalue()


def read(sheets, file_format="csv", **options):
    return read_worksheet(write(sheets, file_format), "team.dat", ReadOptions(**options))


def ratings_of(worksheet):
    """Such as "Leak 7 3 2; Crack 8 - 4", with a slash between experts."""

    def triple(rating):
        return " ".join(format_belief(belief) or "-" for belief in rating.beliefs)

    modes = worksheet.failure_modes
    return "; ".join(f"{mode.name} {' / '.join(map(triple, mode.ratings.values()))}".strip() for mode in modes)
