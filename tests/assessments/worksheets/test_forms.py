from pathlib import Path

import pytest

from tests.assessments.worksheets.writers import FORMATS, ratings_of, read

FORMS = sorted((Path(__file__).parents[2] / "data" / "forms").glob("*.txt"))
# Each XLS file costs a process, and its reader differs only in how it gives cells and merges.
CASES = [
    (form, file_format)
    for form in FORMS
    for file_format in FORMATS
    if file_format != "xls" or "|^" in form.read_text(encoding="utf-8")
]


@pytest.mark.parametrize(("form", "file_format"), CASES, ids=lambda value: getattr(value, "stem", value))
def test_a_form_gives_its_first_ratings_and_nothing_else(form, file_format):
    facts, drawing = form.read_text(encoding="utf-8").split("\n\n", 1)
    expected = dict(line.split(": ", 1) for line in facts.splitlines())
    without_merges = expected.pop("without merges", expected["ratings"])
    if file_format == "csv":
        expected["ratings"] = without_merges

    worksheet = read(drawing, file_format)

    found = {
        "ratings": ratings_of(worksheet),
        "roles": " ".join(column.role for column in worksheet.layout.columns),
        "experts": ", ".join(worksheet.experts),
    }
    assert {fact: found[fact] for fact in expected} == expected
    assert worksheet.errors == []
