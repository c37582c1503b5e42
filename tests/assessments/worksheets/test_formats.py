import csv
import io
import random
import zipfile
from datetime import date, time

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.worksheets import MAX_FILE_BYTES, WorksheetError, guard_formula, read_worksheet, unguard_formula
from tests.assessments.worksheets.writers import FORMATS, WORKBOOK_FORMATS, ratings_of, read, write

HEADER = ["Failure mode", "S", "O", "D"]
PLAIN = [HEADER, ["Leak", 5, 2, 3]]


def read_bytes(data):
    return read_worksheet(data, "upload")


def repacked(data, member, change):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == member else source.read(name))
    return output.getvalue()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Tür löst sich") for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp850")),
        ("cp1252", "Fuite à l’arrêt, 20 °C"),
        ("cp1252", "Fuite à Ménî-Buçtünä"),
        ("mac_roman", "Défaut d'étanchéité"),
        ("gbk", "密封圈老化"),
        ("cp1251", "Утечка масла"),
    ],
)
@pytest.mark.parametrize(("separator", "line_end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\r\r\n")])
def test_any_usual_encoding_separator_and_line_end_is_read(encoding, name, separator, line_end):
    lines = ["A title, with commas, in it", separator.join(HEADER), separator.join([f'"{name}"', "5", "2", "3"])]
    (mode,) = read_bytes(line_end.join(lines).encode(encoding)).failure_modes
    assert (mode.name, mode.row) == (name, 3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Failure mode,S,O,D\nLeak\0,5,2,3\n\nProcess FMEA form 3", "Leak 5 2 3"),
        ("sep=;\nFailure mode;S;O;D\nLeak, slow;6,0;2;3", "Leak, slow 6 2 3"),
        ('Failure mode, S, O, D\n"Leak, slow" , 5, 2, 3', "Leak, slow 5 2 3"),
        ('Failure mode\tS\tO\tD\n"Stuck\t5\t2\t3\n"Open" fails\t4\t1\t1', '"Stuck 5 2 3; "Open" fails 4 1 1'),
        ("| Failure mode | S | O | D |\n|---|---|---|---|\n| Leak | 5 | 2 | 3 |", "Leak 5 2 3"),
        ("Failure mode,S,O,D\nLeak,'6-8,2,3,\nRust,0,0,0,", "Leak 6-8 2 3; Rust"),
    ],
)
def test_loosely_written_text_is_read(text, expected):
    worksheet = read_bytes(text.encode())
    assert (ratings_of(worksheet), worksheet.errors) == (expected, [])


@pytest.mark.parametrize("ending", [("", ""), (",Action", ",")])
def test_an_unquoted_decimal_comma_does_not_shift_the_ratings(ending):
    worksheet = read_bytes("Failure mode,S,O,D{0}\nRust,4,1,1{1}\nLeak,6,5,2,3{1}".format(*ending).encode())
    assert ratings_of(worksheet) == "Rust 4 1 1; Leak - - -"
    assert "more cells than the header" in worksheet.errors[0].message


@pytest.mark.parametrize("file_format", WORKBOOK_FORMATS)
def test_dates_times_and_error_cells_are_named(file_format):
    worksheet = read([HEADER, ["Leak", date(2026, 6, 8), time(3, 40), "#REF!"], ["Rust", 4, 1, 1]], file_format)
    causes = ['date "2026-06-08"', 'time "3:40"', 'error "#REF!"']
    assert [(error.column, error.row) for error in worksheet.errors] == [("B", 2), ("C", 2), ("D", 2)]
    assert all(cause in error.message for cause, error in zip(causes, worksheet.errors, strict=True))
    assert worksheet.failure_modes[0].ratings["team"].invalid == (True, True, True)


def test_a_formula_without_a_saved_value_is_named():
    (error,) = read([HEADER, ["Leak", "=2+3", 2, 3]], "xlsx").errors
    assert error.place == 'Sheet "FMEA", cell B2 (row 2)' and "without its value" in error.message


def test_formula_values_rich_text_and_hidden_parts_are_read():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        old, sheet = book.add_worksheet("Old"), book.add_worksheet("Now")
        sheet.activate()
        old.hide()
        for each in (old, sheet):
            each.write_row(0, 0, HEADER)
            each.write_row(1, 0, ["Leak", 5, 2, 3], book.add_format({"num_format": '[Red]0 "days"'}))
        sheet.set_column(2, 2, options={"hidden": True})
        sheet.write_rich_string(1, 0, "Slow ", book.add_format({"bold": True}), "leak")
        sheet.write_formula(1, 1, "=3+4", value=7)
        sheet.write(50, 16_383, "stray")
    worksheet = read_bytes(output.getvalue())
    assert ratings_of(worksheet) == "Slow leak 7 2 3"
    assert any("1,024 columns" in warning.message for warning in worksheet.warnings)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.text("'=+-@ \t\ra1", max_size=5))
def test_the_formula_guard_has_an_exact_inverse(text):
    assert unguard_formula(guard_formula(text)) == text
    assert not guard_formula(text).startswith(("=", "+", "-", "@", "\t", "\r"))


def test_guarded_text_comes_back_as_it_was():
    names = ["=1+1", "'=1+1", "-5 V rail", "'quoted'", "@once"]
    output = io.StringIO()
    csv.writer(output).writerows([HEADER, *([guard_formula(name), 5, 2, 3] for name in names)])
    assert [mode.name for mode in read_bytes(output.getvalue().encode()).failure_modes] == names


def huge_repeat():
    repeat = b'<table:table-row table:number-rows-repeated="900000000">'
    return repacked(write(PLAIN, "ods"), "content.xml", lambda xml: xml.replace(b"<table:table-row>", repeat))


def encrypted_ods():
    mark = b"<manifest:encryption-data/></manifest:manifest>"
    return repacked(
        write(PLAIN, "ods"), "META-INF/manifest.xml", lambda xml: xml.replace(b"</manifest:manifest>", mark)
    )


def declared_size(size):
    data = bytearray(write(PLAIN, "xlsx"))
    entry = data.index(b"PK\x01\x02")
    data[entry + 24 : entry + 28] = size.to_bytes(4, "little")
    return bytes(data)


def with_entities():
    doctype = b'<!DOCTYPE worksheet [<!ENTITY a "b">]>'
    return repacked(write(PLAIN, "xlsx"), "xl/worksheets/sheet1.xml", lambda xml: doctype + xml)


@pytest.mark.parametrize(
    ("cause", "make"),
    [
        ("empty", lambda: b" \n"),
        ("no failure modes", lambda: write([HEADER])),
        ("PDF", lambda: b"%PDF-1.7"),
        ("not a spreadsheet", lambda: bytes(range(256)) * 4),
        ("corrupt", lambda: write(PLAIN, "xlsx")[:900]),
        ("corrupt", lambda: write(PLAIN, "xls")[:900]),
        ("corrupt", with_entities),
        ("password", lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")),
        ("password", encrypted_ods),
        ("Line 2 opens a quotation", lambda: b'Failure mode,S,O,D\n"Leak,5,2,3\nRust,4,1,1\n'),
        ("20 MB", lambda: b"x" * (MAX_FILE_BYTES + 1)),
        ("200 MB", lambda: declared_size(300 * 1024**2)),
        ("too large", huge_repeat),
        ("20,000 failure modes", lambda: b"Failure mode,S,O,D\n" + b"Leak,5,2,3\n" * 20_001),
        ("100 experts", lambda: write([[*HEADER, "Expert"], *(["Leak", 5, 2, 3, f"E{n}"] for n in range(101))])),
    ],
)
def test_an_unusable_file_is_refused_with_its_cause(cause, make):
    with pytest.raises(WorksheetError, match=cause):
        read_bytes(make())


@pytest.mark.parametrize("counter", ["ratings", "limits_ahead"])
def test_too_many_ratings_are_refused(monkeypatch, counter):
    monkeypatch.setattr(f"assessments.worksheets.{counter}.MAX_BELIEFS", 2)
    with pytest.raises(WorksheetError, match=r"limit of [\d,]+ ratings"):
        read(PLAIN)


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(file_format):
    randomness = random.Random(1)
    data = write("Failure mode|Cause|S|O|D\nLeak|Rust|5|2|3\n^|Dent|^|6-7|1", file_format)
    member = {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}.get(file_format)

    def damaged(content):
        content = bytearray(content)
        for _ in range(8 if file_format == "xls" else 2):
            content[randomness.randrange(len(content))] = randomness.choice(b'019AZ-",\n\xff')
        return bytes(content)

    refusals = 0
    for _ in range(8 if file_format == "xls" else 60):
        try:
            assert read_bytes(repacked(data, member, damaged) if member else damaged(data)).failure_modes
        except WorksheetError:
            refusals += 1
    assert refusals
