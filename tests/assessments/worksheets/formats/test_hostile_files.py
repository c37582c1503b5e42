"""Files that cost far more time or memory than their size, and a short run of the fuzzer."""

import random

import pytest

from assessments.worksheets import WorksheetError
from benchmarks import fuzzing
from tests.assessments.worksheets.formats.markup import docx, grid_of, open_document, word_table, xlsx

TABLE = "|a|b|\n|-|-|\n"
REPEATED = '<t:table><t:table-row t:number-rows-repeated="900000000"><t:table-cell/></t:table-row></t:table>'


@pytest.mark.parametrize(
    ("limits", "make"),
    [
        ({"xml_parts._MAX_OPEN_NODES": 1000}, lambda: xlsx("<a>" * 2000)),
        ({"xml_parts._MAX_OPEN_BYTES": 1000}, lambda: xlsx(f'<row a="{"x" * 2000}"/>')),
        ({"census._MAX_ELEMENTS": 1000}, lambda: xlsx("<row/>" * 2000)),
        ({"markdown_text._MAX_MARKS": 1000}, lambda: TABLE + "[" * 300),
        ({}, lambda: "<html>" + "<table><td>" * 101),
        ({}, lambda: "<table>" + "<tr>" * 400_001),
        ({}, lambda: open_document(REPEATED, "text")),
    ],
)
def test_too_much_markup_is_refused(monkeypatch, limits, make):
    for name, most in limits.items():
        monkeypatch.setattr(f"assessments.worksheets.formats.{name}", most)
    with pytest.raises(WorksheetError, match="too large"):
        grid_of(make())


def test_too_many_rows_in_word_are_refused_before_any_is_built(monkeypatch):
    monkeypatch.setattr("assessments.worksheets.formats.census._WORTH_COUNTING", 0)
    monkeypatch.setattr("assessments.worksheets.grid.MAX_ROWS", 3)
    monkeypatch.delattr("assessments.worksheets.formats.docx.Styles")
    with pytest.raises(WorksheetError, match="3 filled rows"):
        grid_of(docx(word_table(*[["a"]] * 5)))


@pytest.mark.parametrize("rows", ["".join(f"<a{at}/>" for at in range(9000)), f'<row xmlns:a="{"x" * 600}"/>'], ids=len)
def test_names_that_would_fill_the_memory_are_refused(monkeypatch, rows):
    monkeypatch.setattr("assessments.worksheets.formats.xml_parts._MAX_SAMPLED_NAMES", 20)
    monkeypatch.setattr("assessments.worksheets.formats.xml_parts.random", random.Random(0))
    with pytest.raises(WorksheetError, match="corrupt"):
        grid_of(xlsx(rows))


def test_mutated_files_are_read_or_refused():
    randomness, files = random.Random(0), fuzzing.seeds()
    del files["xls"]
    results = [fuzzing.check(name, fuzzing.mutated(data, randomness)) for name, data in list(files.items()) * 5]
    assert set(results) == {True, False}
