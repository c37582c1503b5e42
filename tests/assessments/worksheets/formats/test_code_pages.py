import pytest

from assessments.worksheets.formats import load_grids
from tests.assessments.worksheets.formats.markup import grid_of

SIGNS = ["Over 80°C", "Gap ±0.1 mm", "3×4 holes", "Ra ≤ 0.8", "Film 5 μm", "10 kΩ open", "Leak，slow", "Leak（slow）。"]


def file_with(text, encoding):
    return f"Failure mode,S,O,D\n{text},7,3,2\n".encode(encoding)


@pytest.mark.parametrize("encoding", ["gbk", "big5", "cp932", "cp949"])
def test_english_with_one_sign_is_read_rightly(encoding):
    texts = [text.replace("≤", "≦") if encoding in ("big5", "cp932") else text for text in SIGNS]
    assert [grid_of(file_with(text, encoding)).cell(1, 0) for text in texts] == texts


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("gbk", "Over 80°C ±5; 3×4 holes; ≤ 5 μm; 10 Ω"),
        ("gbk", "轴承磨损导致异响"),
        ("big5", "軸承磨損導致異響"),
        ("cp932", "水タンクから漏れる"),
        ("cp949", "베어링 마모로 소음 발생"),
        ("cp1250", "Pęknięcie wału; zużycie łożyska"),
        ("cp1251", "Износ подшипника"),
        ("cp1251", "ИЗНОС ПОДШИПНИКА"),
        ("cp1252", "Gehäuse löst sich bei 80 °C ± 5"),
        ("cp1252", "Vedação não está íntegra"),
        ("cp1254", "Yağ sızıntısı ve aşınma"),
    ],
)
def test_a_clear_case_leaves_no_question(encoding, text):
    grid = grid_of(file_with(text, encoding))
    assert (grid.cell(1, 0), grid.other_encodings) == (text, [])
    assert "not UTF-8" in grid.notes[0]


def test_a_close_case_names_both_readings_until_one_is_chosen():
    data = file_with("80℃ hot", "gbk")
    assert grid_of(data).other_encodings == [("gb18030", "80℃ hot"), ("cp949", "80→ hot")]
    (chosen,) = load_grids(data, "cp949")
    assert (chosen.cell(1, 0), chosen.other_encodings, chosen.notes) == ("80→ hot", [], [])
