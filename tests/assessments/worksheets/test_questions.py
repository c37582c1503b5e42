"""Where the reader is unsure it asks, a warning says the same, and each answer has the effect that it names."""

import pytest

from assessments.worksheets.choices import parse_levels, parse_rows, parse_titled
from scoring.engine.priority import action_priority
from tests.assessments.worksheets.test_whole_fmea import sample
from tests.assessments.worksheets.writers import ratings_of, read

PLAIN = "Failure mode|S|O|D\nLeak|1|2|3"


def answered(drawing, label):
    [question] = read(drawing).questions
    answer = next(each for each in question.answers if each.label.startswith(label))
    given = {name: [value for each, value in answer.choices if each == name] for name in ("titled", "fill_severity")}
    return read(
        drawing,
        titled=parse_titled(given["titled"]),
        fill_severity=bool(given["fill_severity"]),
        answered=[question.key],
    )


@pytest.mark.parametrize(
    ("drawing", "guess", "label", "corrected"),
    [
        ("Fehler|B|A|E\nLeak|7|2|3", "Leak 7 2 3", "B is detection, A is occ", "Leak 3 2 7"),
        ("Hazard|Harm|S|P\nLeak|Burn|4|2", "Leak 4 2 -", "P is detection", "Leak 4 - 2"),
        ("Failure mode|Severity|Severity|O|D\nLeak|7|5|2|3", "Leak 7 2 3", "No", "Leak 5 2 3"),
        ("Failure mode|Failure mode|S|O|D\nLeak|Drip|7|2|3", "Leak 7 2 3", "No", "Drip 7 2 3"),
        ("Vika|Osa|S|O|D\nLeak|Pump|7|2|3", "Leak 7 2 3", 'No, "Osa"', "Pump 7 2 3"),
        ("Failure mode|S|O|Catch\nLeak|7|2|3", "Leak 7 2 -", '"Catch" is detection', "Leak 7 2 3"),
        ("Failure mode|S|O|D|S|O|D\nLeak|7|2|3|6|1|1", "Leak 7 2 3", "Yes", "Leak 7 2 3 / 6 1 1"),
        (
            "Failure mode|Mon S|Mon O|Mon D|Fri S|Fri O|Fri D\nLeak|7|2|3|6|1|1",
            "Leak 7 2 3 / 6 1 1",
            "No",
            "Leak 7 2 3",
        ),
        (
            "Failure mode|Cause|S|O|D\nLeak|Rust|7|2|3\n|Dent||1|1",
            "Leak 7 2 3; Leak - 1 1",
            "Yes",
            "Leak 7 2 3; Leak 7 1 1",
        ),
    ],
)
def test_an_answer_changes_the_reading_and_ends_the_doubt(drawing, guess, label, corrected):
    first, second = read(drawing), answered(drawing, label)
    assert (ratings_of(first), ratings_of(second)) == (guess, corrected)
    assert first.warnings and all(each.key.startswith("unused:") for each in second.questions)


def test_confirming_a_guess_leaves_no_warning():
    worksheet = answered("Fehler|B|A|E\nLeak|7|2|3", "Yes")
    assert (ratings_of(worksheet), worksheet.problems) == ("Leak 7 2 3", [])


def test_letters_go_by_the_language_of_the_other_titles():
    worksheet = sample("dutch_ebw_read_as_german")
    assert ratings_of(worksheet).startswith("splinter in de hand 1 6 10")
    assert "E is severity" in worksheet.questions[0].message
    assert ratings_of(read("Wada|Przyczyna|Z|R|W\nLeak|Rust|7|2|3")) == "Leak 7 2 3"


def test_unknown_titles_over_a_product_are_asked_about():
    worksheet = read("Vika|Vakavuus|Yleisyys|Havainto|Luku\nLeak|7|2|3|42\nJam|5|4|2|40\nRust|9|3|5|135")
    assert [(each.key, len(each.answers)) for each in worksheet.questions] == [("product:luku", 6), ("name:vika", 1)]


def test_stated_results_that_disagree():
    drawing = "Failure mode|S|O|D|RPN|AP\nLeak|9|6|5|270|Low\nJam|2|2|2|80|L"
    rpn, priority = read(drawing, priority_of=action_priority).questions
    assert "row 3" in rpn.message and "row 2, S 9, O 6 and D 5 give H, not Low" in priority.message
    assert read(drawing.replace("Low", "H").replace("80", "8"), priority_of=action_priority).questions == []


@pytest.mark.parametrize(
    ("legend", "asks"),
    [
        ("Rank|Severity\n1|Catastrophic\n2|Critical\n3|Marginal\n4|Negligible", True),
        ("Severity: 1 = catastrophic, 4 = minor", True),
        ("Rank|Detection\n1|Cannot be detected\n5|Obvious", True),
        ("Rank|Severity\n5|Catastrophic\n1|Negligible", False),
        ("Rank|Severity|Detection\n1|None|Very high\n10|Hazardous|Very low", False),
        ("Priority|Meaning\n1|Very high\n3|Low", False),
    ],
)
def test_a_legend_in_which_one_is_the_worst(legend, asks):
    keys = [question.key for question in read({"FMEA": PLAIN, "Key": legend}, "xlsx").questions]
    assert keys == ["reversed"] * asks


def test_a_scale_is_reversed_as_its_legend_offers():
    worksheet = sample("scale_one_is_worst")
    question = next(each for each in worksheet.questions if each.key == "reversed")
    assert '"Terms"' in question.message and question.answers[0].choices[-1] == ("scale", "5")
    turned = read(
        "Failure mode|S|O|D|RPN\nLeak|1|1-2|2:30% 5:70%|3", scale=5, reverse=["severity", "occurrence", "detection"]
    )
    assert (ratings_of(turned), turned.problems) == ("Leak 5 4-5 1:70% 4:30%", [])


def test_words_are_one_error_for_a_column_and_are_mapped_once():
    drawing = "Failure mode|Severity|O|D\nLeak|High|2|3\nJam|low|2|3\nRust|HIGH|1|1\nDent|Odd|1|1"
    worksheet = read(drawing, scale=5)
    assert ([error.place for error in worksheet.errors], worksheet.questions[0].words) == (
        ["Cell B2 (row 2)"],
        {"HIGH": 4, "Odd": None, "low": 2},
    )
    mapped = read(drawing, scale=5, levels=parse_levels(["severity:high=4", "severity:Low=4", "severity:Odd=0"]))
    assert (ratings_of(mapped), mapped.errors) == ("Leak 4 2 3; Jam 4 2 3; Rust 4 1 1; Dent - 1 1", [])


def test_letters_are_suggested_in_the_order_of_the_key_sheet():
    [question] = sample("letter_levels_a_to_e", scale=6).questions
    assert (question.factor, question.words) == ("occurrence", {"B": 2, "C": 3, "D": 4})


def test_a_table_of_unrated_junk_is_asked_about_but_a_list_to_rate_is_not():
    assert [each.key for each in read("Problem|Shelf\nMilk|2nd left\nTea|top").questions] == ["unrated"]
    assert read("Failure mode|Effect\nLeak|Spill").questions == []


def test_a_sheet_that_is_not_read_is_named():
    assert '"Still to rate"' in sample("second_sheet_partly_rated").warnings[0].message
    assert len(sample("second_sheet_partly_rated", also_sheets=["still to rate"]).failure_modes) == 5


@pytest.mark.parametrize(
    ("parse", "text"), [(parse_titled, "S"), (parse_levels, "colour:Red=3"), (parse_rows, "x=skip")]
)
def test_a_correction_that_cannot_be_read_gets_advice(parse, text):
    with pytest.raises(ValueError, match="Write a"):
        parse([text])


@pytest.mark.parametrize(
    ("drawing", "is_asked"),
    [
        ("Failure mode|Effect|Severity\nLeak|Wet|3\nBurst|Flood|1", True),
        ("Failure mode|Effect|Severity (1 = minor, 4 = fatal)\nLeak|Wet|1\nBurst|Flood|4", False),
        ("Failure mode|Effect|Severity\nLeak|Wet|3\nBurst|Flood|9", False),
        ("Failure mode|Effect|S|O|D\nLeak|Wet|3|2|1", False),
    ],
)
def test_four_categories_of_severity_may_begin_with_the_worst(drawing, is_asked):
    assert [each.key for each in read(drawing).questions] == ["reversed"] * is_asked


def test_a_certain_detection_under_a_long_title_is_no_reversed_scale():
    title = "Detection (how likely it is that the checks find it before it leaves the plant)"
    sheets = {"FMEA": PLAIN, "Key": f"Level|{title}\n1|Almost certain\n10|None"}
    assert not read(sheets, "xlsx").questions
