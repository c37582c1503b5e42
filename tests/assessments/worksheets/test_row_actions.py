"""Which cells of a row are actions, whose they are, and when they are due."""

from datetime import date

import pytest

from tests.assessments.worksheets.writers import ratings_of, read

TIDY = {"parts_as_text": False, "actions_as_text": False}


def actions(drawing, *fields, file_format="csv", **options):
    modes = read(drawing, file_format, **options).failure_modes
    return [tuple(getattr(each, field) for field in fields) for mode in modes for each in mode.actions]


@pytest.mark.parametrize(
    "cell",
    ["keine weiteren Maßnahmen", "No se requiere", "Nenhuma ação necessária", "Controls are adequate", "Risk accepted"],
)
def test_a_phrase_that_declines_is_no_action(cell):
    assert actions(f"Failure mode|S|O|D|Action\nLeak|5|2|3|{cell}\nJam|5|2|3|No-go gauge", "name") == [("No-go gauge",)]


@pytest.mark.parametrize(
    ("title", "cell", "expected"),
    [
        ("책임 및 목표 완료예정일", "품질 27.03.05", ("품질", date(2027, 3, 5))),
        ("책임 및 목표 완료예정일", "품질 05.03.27", ("품질", date(2027, 3, 5))),
        ("Responsable et délai", "Atelier 05/03/2027", ("Atelier", date(2027, 3, 5))),
        ("Owner and date", "Design by 2027-03-05", ("Design", date(2027, 3, 5))),
        ("Owner and date", "Design 05/03/2027", ("Design 05/03/2027", None)),
    ],
)
def test_a_date_is_read_as_its_titles_language_writes_it(title, cell, expected):
    assert actions(f"Failure mode|S|O|D|Action|{title}\nLeak|5|2|3|Weld|{cell}", "owner", "due") == [expected]


@pytest.mark.parametrize(
    "drawing",
    [
        "Faaliyet|Hata türü|S|O|D|Alınacak önlemler\nKesim|Leak|5|2|3|Weld",
        "Failure mode|S|O|D|Action type|Actions or rationale|Outcome measure\nLeak|5|2|3|Control|Weld|No drips",
        "Hazard|Severity|Probability|Risk control measures|Residual severity|Residual probability\nLeak|5|2|Weld|5|1",
        "Failure mode|S|O|D|RPN|Next steps|Owner\nLeak|5|2|3|30|Weld|Design",
        "Failure mode|S|O|D|RPN|Preventive action|Owner\nLeak|5|2|3|30|Weld|Design",
    ],
)
def test_the_action_is_told_from_steps_controls_and_yardsticks(drawing):
    assert actions(drawing, "name", "status") == [("Weld", "")]


def test_a_preventive_action_among_the_ratings_is_a_control():
    [mode] = read("Failure mode|S|Preventive action|O|Detection action|D|RPN|Owner\nLeak|5|FEM|2|Rig|3|30|Lab").lines
    assert (mode.prevention, mode.detection_controls, mode.actions) == ("FEM", "Rig", [])


def test_a_numbered_list_is_several_actions_if_its_owners_and_dates_pair_up():
    drawing = "Failure mode|S|O|D|Action|Owner|Due\nLeak|5|2|3|1. Weld~2. Paint|{}|2027-02-01"
    assert actions(drawing.format("Design~Shop"), "name", "owner", "due", **TIDY) == [
        ("Weld", "Design", date(2027, 2, 1)),
        ("Paint", "Shop", date(2027, 2, 1)),
    ]
    assert actions(drawing.format("Design~Shop~Lab"), "name", **TIDY) == [("1. Weld\n2. Paint",)]


def test_one_text_with_other_owners_is_several_actions_and_done_needs_more_than_a_text():
    drawing = "Failure mode|S|O|D|Action|Owner|Action taken\nLeak|5|2|3|Train|Shop\nJam|5|2|3|Train|Lab|Trained"
    drawing += "\nRust|5|2|3|Train|Shop"
    assert actions(drawing, "name", "status", **TIDY) == [("Train", ""), ("Train (2)", "done"), ("Train", "")]
    assert [each.message.split(": ")[1] for each in read(drawing, **TIDY).warnings] == ["row 3.", "row 3."]


def test_a_revision_state_is_the_actions_of_the_cause_above():
    drawing = """
        Effect|S|Failure mode|Cause|Preventive action|O|Detection action|D
        Function: Pump oil
        Seizure|8|No flow|Worn gear|Initial state: 1.2.2026
        ^|^|^|^|Calculation|3|Rig|4
        ^|^|^|^|Revision state: 5.6.2026
        ^|^|^|^|Harden|2|None|4
        ^|^|^|Bent shaft|Initial state: 1.2.2026
        ^|^|^|^|FEM|5|Gauge|2
    """
    sheet = read(drawing, "xlsx")
    assert ratings_of(sheet) == "No flow 8 3 4; No flow 8 5 2"
    assert [(mode.function, mode.cause, mode.prevention) for mode in sheet.failure_modes] == [
        ("Pump oil", "Worn gear", "Calculation"),
        ("Pump oil", "Bent shaft", "FEM"),
    ]
    assert actions(drawing, "name", "details", file_format="xlsx") == [
        ("Harden", {"kind": "prevention", "target_occurrence": 2, "target_detection": 4})
    ]


def test_a_new_item_ends_a_revision_state():
    drawing = "Item|Failure mode|S|Prevention|O|D\nPump|Leak|8||3|4\n|||Revision state\n|||Weld|2\nValve\n|Jam|5||2|3"
    assert [(mode.item, len(mode.actions)) for mode in read(drawing).failure_modes] == [("Pump", 1), ("Valve", 0)]


def test_ratings_in_brackets_on_the_next_row_are_the_actions_targets():
    drawing = "Failure mode|S|O|D|Action\nLeak|8|3|4|Weld\n|(8)|(2)|(4)\nJam|5|2|3"
    assert ratings_of(read(drawing)) == "Leak 8 3 4; Jam 5 2 3"
    assert actions(drawing, "details") == [({"target_severity": 8, "target_occurrence": 2, "target_detection": 4},)]


def test_a_log_of_actions_is_joined_by_the_ids_that_it_holds():
    sheets = {
        "FMEA": "ID|Failure mode|S|O|D\nD-01|Leak|8|3|4\nD-02|Jam|5|2|3",
        "Log": "No.|Concerns|Action|Owner\nA1|D-02|Polish|Shop\nA2|D-02|Grease|Lab",
    }
    modes = read(sheets, "xlsx").failure_modes
    assert [[(each.name, each.owner) for each in mode.actions] for mode in modes] == [
        [],
        [("Polish", "Shop"), ("Grease", "Lab")],
    ]
