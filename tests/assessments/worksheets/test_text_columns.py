"""A column of texts gets its role, or a question if the table lacks a part that it could be."""

import pytest

from assessments.worksheets import ReadOptions, read_worksheet
from assessments.worksheets.choices import parse_rows, parse_titled
from tests.assessments.worksheets.writers import ratings_of, read

WHOLE = "Item|Failure mode|Effect|Cause|Controls|S|O|D|Action"
ROW = "Pump|Leak|Wet floor|Worn seal|Daily round|7|2|3|Fit a tray"


def document(text, **options):
    return read_worksheet(text.encode(), "team.md", ReadOptions(parts_as_text=False, **options))


def table(*rows):
    header, *others = (f"|{row}|" for row in rows)
    return "\n".join([header, "|---" * (header.count("|") - 1) + "|", *others]) + "\n\n"


def offered(worksheet):
    return {each.key: [role for one in each.answers for _name, role in one.choices] for each in worksheet.questions}


@pytest.mark.parametrize(
    ("title", "text", "role"),
    [
        ("Outcome", "The cellar is flooded", "effect"),
        ("Source", "The seal has run dry", "cause"),
        ("How it is noticed", "Seen on the daily round", "detection_controls"),
        ("early_signal", "The pressure falls slowly", "detection_controls"),
        ("把关", "每日巡检密封", "prevention"),
    ],
)
def test_an_unknown_column_of_prose_is_offered_as_what_the_table_lacks(title, text, role):
    drawing = f"Failure mode|{title}|S|O|D\nLeak|{text}|7|2|3"
    first, choice = read(drawing), f"{title.lower()}={role}"
    assert choice in offered(first)[f"unused:{title.lower()}"] and first.warnings
    second = read(drawing, titled=parse_titled([choice]))
    assert (getattr(second.failure_modes[0], role), second.problems) == (text, [])


def test_only_the_parts_that_are_missing_are_offered():
    drawing = WHOLE.replace("Action", "Way forward") + "\n" + ROW + " under the pump"
    assert offered(read(drawing)) == {"unused:way forward": ["way forward=prevention", "way forward=action"]}
    assert not read(drawing, answered=["unused:way forward"]).problems


def test_short_names_ahead_of_the_failure_mode_may_be_items():
    assert offered(read("Zone|Failure mode|S|O|D\nCellar|Leak|7|2|3")) == {"unused:zone": ["zone=item"]}


@pytest.mark.parametrize(
    "drawing",
    [
        f"{WHOLE}|Background\n{ROW}|Seen twice at the old plant",
        "Failure mode|S|O|D|Notes\nLeak|7|2|3|Seen twice at the old plant",
        "Failure mode|S|O|D|Risk level|Shift\nLeak|7|2|3|Needs attention soon|Night",
        "Failure mode|S|O|D|Owner\nLeak|7|2|3|Maintenance department",
    ],
)
def test_a_column_that_can_be_no_missing_part_raises_no_question(drawing):
    assert not read(drawing).problems


def test_a_title_that_lists_action_and_status_is_the_action():
    [mode] = read(
        "Failure mode|Poka-Yoke|S|O|D|Mitigation / status|Owner\nLeak|Keyed seal|7|2|3|Fit a tray|—"
    ).failure_modes
    assert (mode.prevention, [(each.name, each.owner) for each in mode.actions]) == ("Keyed seal", [("Fit a tray", "")])


def test_tables_with_the_same_titles_get_the_same_roles():
    titles = "Failure mode|Effect|S|O|D|Controls"
    worksheet = document(
        table(titles, "Leak|Wet floor|7|2|3|Daily round", "Drip|Stain|2|2|3|Weekly round")
        + table(titles, "Crack|Flood|9|1|4|No")
    )
    assert [mode.detection_controls for mode in worksheet.failure_modes] == ["Daily round", "Weekly round", "No"]
    assert ratings_of(worksheet) == "Leak 7 2 3; Drip 2 2 3; Crack 9 1 4"


@pytest.mark.parametrize(
    ("settings", "header"),
    [
        ("layout: page\nweight: 3", {"subject": "Cellar pump"}),
        (
            'id: p7\ntitle: "Pump"\nauthor: Ada\ntags: [a]',
            {"subject": "Pump", "prepared_by": "Ada", "Heading": "Cellar pump"},
        ),
    ],
)
def test_front_matter_gives_only_the_fields_of_a_title_block(settings, header):
    worksheet = document(f"---\n{settings}\n---\n# Cellar pump\n\n" + table(WHOLE, ROW))
    assert (worksheet.header, worksheet.problems) == (header, [])


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Failure effects a. Local effects b. End effects", "a. No flow<br>b. Flood"),
        ("Failure effects: (a) local (b) end", "(a) No flow (b) Flood"),
        ("a. Local effects|b. End effects", "No flow|Flood"),
    ],
)
def test_lettered_effects_have_the_levels_that_the_title_gives_the_letters(titles, cells):
    [mode] = document(table(f"Failure mode|{titles}|S|O|D", f"Jam|{cells}|7|2|3")).failure_modes
    assert [(each.name, each.where, bool(each.severity)) for each in mode.effects] == [
        ("No flow", "local", False),
        ("Flood", "end", True),
    ]


def test_letters_that_name_no_level_leave_the_effect_whole():
    [mode] = document(table("Failure mode|Effect|S|O|D", "Jam|a. No flow b. Flood|7|2|3")).failure_modes
    assert (mode.effect, mode.effects) == ("a. No flow b. Flood", [])


def test_a_short_scale_is_suggested_when_the_ratings_come_from_two_tables():
    worksheet = document(
        table("ID|Failure mode|Effect|S", "F1|Leak|Wet floor|5", "F2|Drip|Stain|2")
        + table("ID|O|D", "F1|2|3", "F2|1|4")
    )
    assert (ratings_of(worksheet), worksheet.suggested_scale) == ("Leak 5 2 3; Drip 2 1 4", 5)


def test_an_item_gets_the_function_of_the_one_element_with_a_like_name_and_a_warning():
    sheets = {
        "Function analysis": "Element|Function\nMixer drive unit|Turn the paddle\nRight front wheel|Carry the frame",
        "Risks": "Item|Failure mode|S|O|D\nMixer drive - belt|Slips|5|2|3\nLeft front wheel|Locks|7|2|3",
    }
    worksheet = read(sheets, "xlsx")
    assert [mode.function for mode in worksheet.failure_modes] == ["Turn the paddle", ""]
    assert "most similar name" in worksheet.warnings[0].message


def test_a_translation_is_no_second_action_and_a_code_does_not_displace_the_id():
    drawing = "id|fm_code|failure_mode|S|O|D|action|action_fr\nP1|LEK|Leak|7|2|3|Fit a tray below|Poser un bac dessous"
    worksheet = read(drawing)
    [mode] = worksheet.failure_modes
    assert (mode.ref, [each.name for each in mode.actions], worksheet.problems) == ("P1", ["Fit a tray below"], [])


def test_a_row_with_an_id_like_a_title_is_no_part_of_the_header():
    worksheet = document(table("ID|Failure mode|Effect|ASIL", "FM-01|Leak|Wet floor|D", "FM-02|Drip|Stain|D"))
    assert ratings_of(worksheet) == "Leak; Drip"


def test_a_placeholder_does_not_turn_a_rating_column_into_controls():
    worksheet = read("Failure mode|Severity|Occurrence|Detection\nLeak|7|2|[TODO: ask the lab]")
    assert (worksheet.failure_modes[0].detection_controls, worksheet.errors) == ("", [])
    assert ("D", 2) in [(each.column, each.row) for each in worksheet.warnings]


def test_a_summary_that_rewords_the_actions_is_asked_about():
    text = table(f"ID|{WHOLE}", f"P1|{ROW}") + table("Rank|ID|Action", "1|P1|Put a tray under it")
    [question] = document(text).questions
    corrected = document(text, rows=parse_rows(value for _name, value in question.answers[1].choices))
    assert ([each.name for each in corrected.failure_modes[0].actions], corrected.questions) == (["Fit a tray"], [])


@pytest.mark.parametrize("title", ["Safety mechanism", "Detection mechanism"])
def test_a_mechanism_that_protects_is_a_control_and_no_cause(title):
    [mode] = read(f"Failure mode|{title}|S|O|D\nLeak|A float switch stops it|7|2|3").failure_modes
    assert (mode.cause, mode.detection_controls) == ("", "A float switch stops it")


@pytest.mark.parametrize("title", ["Impact area", "Cause category", "Missing control", "System response", "Reference"])
def test_a_role_that_the_rest_of_the_title_or_the_place_speaks_against_is_asked_about(title):
    drawing, key = f"Failure mode|S|O|D|{title}\nLeak|7|2|3|The cellar of the old mill", title.lower()
    assert f"{key}=text" in offered(read(drawing))[f"loose:{key}"]
    corrected = read(drawing, titled={key: "text"})
    assert (corrected.failure_modes[0].extra, corrected.problems) == ({title: "The cellar of the old mill"}, [])


def test_a_requirement_behind_the_ratings_is_no_function():
    [mode] = read("Failure mode|S|O|D|Requirement\nLeak|7|2|3|REQ-4").failure_modes
    assert (mode.function, mode.details) == ("", {"requirement": "REQ-4"})


def test_a_reason_for_having_no_action_is_kept_as_text():
    worksheet = read("Failure mode|S|O|D|Action\nLeak|7|2|3|None yet - see the plan", actions_as_text=False)
    [mode] = worksheet.failure_modes
    assert (mode.actions, mode.extra, len(worksheet.warnings)) == ([], {"Action": "None yet - see the plan"}, 1)


def test_two_factors_under_single_letters_are_read_with_a_question():
    worksheet = document("## Pumpe\n\n" + table("Fehler|Folge|B|A", "Leck|Nasser Boden|3|1", "Riss|Flut|2|2"))
    assert (ratings_of(worksheet), [each.key for each in worksheet.questions]) == (
        "Leck 3 1 -; Riss 2 2 -",
        ["letters:b a"],
    )


def test_levels_with_their_factors_letter_are_data_and_suggest_their_number():
    worksheet = read("Item|Risk|Severity|Occurrence\nPump|Leak|S3|O2\nValve|Failure|S2|O4\nHose|Kink|S2|O2")
    assert [dict(each.words) for each in worksheet.questions] == [{"S2": 2, "S3": 3}, {"O2": 2, "O4": 4}]


def test_a_dash_with_a_remark_is_no_action():
    assert not read("Failure mode|S|O|D|Action\nLeak|7|2|3|– (the tray is enough)").failure_modes[0].actions


def test_a_documents_title_is_its_heading_and_not_a_link_above_it():
    assert document("[pump.md](pump.md)\n# Cellar pump\n\n" + table(WHOLE, ROW)).header == {"subject": "Cellar pump"}


def test_special_characteristics_are_known_by_their_marks():
    worksheet = read("Failure mode|S|O|D|Mark\nLeak|7|2|3|SC\nJam|9|2|3|CC")
    assert [mode.details["special_characteristic"] for mode in worksheet.failure_modes] == ["SC", "CC"]


def test_an_id_such_as_f1_does_not_make_its_row_the_header():
    assert (
        ratings_of(read("id|hazard|mitigation|status\nF1|Leak|Fit a tray|PLANNED\nF2|Jam|Descale|PLANNED"))
        == "Leak; Jam"
    )


def test_a_word_for_a_level_may_come_with_its_reason():
    worksheet = read("Failure mode|Severity|Occurrence|Detectability\nLeak|High|Low|Low (seen on the round)")
    assert [each.factor for each in worksheet.questions] == ["severity", "occurrence", "detection"]
    [mode] = read("Failure mode|S|O|Detection\nLeak|7|2|Low pressure alarm").failure_modes
    assert mode.detection_controls == "Low pressure alarm"


def test_an_action_ahead_of_the_failure_mode_is_read_or_asked_about():
    assert read("Action|D|O|S|Failure mode\nFit a tray|3|2|7|Leak").failure_modes[0].actions[0].name == "Fit a tray"
    assert "action=action" in offered(read("Item|Action|Failure mode|S|O|D\nPump|Prime|Leak|7|2|3"))["unused:action"]


def test_a_failure_mode_in_a_table_of_its_own_may_have_its_ratings_in_one_cell():
    text = "## Leak\n\n" + table("Field|Value", "Effect|Wet floor", "RPN|42 (S=7 × O=2 × D=3)")
    assert ratings_of(document(text)) == "Leak 7 2 3"


def test_words_for_levels_under_an_unknown_title_are_offered_as_a_missing_factor():
    worksheet = read("Failure mode|Effect|Badness|Risk\nLeak|Wet|High|Low\nJam|Stop|Low|Low", factors=2)
    assert offered(worksheet) == {"missing:severity occurrence": ["badness=severity", "badness=occurrence"]}


def test_another_sections_heading_is_not_the_subject():
    assert not document("## Rules\n\nWear gloves.\n\n## Risks\n\n" + table(WHOLE, ROW)).header


def test_a_risk_control_that_is_followed_by_residual_ratings_is_the_action():
    worksheet = read("Hazard|Failure mode|S|O|D|Risk control|Res. S|Res. O|Res. D\nWater|Leak|7|2|3|Fit a tray|7|1|2")
    [action] = worksheet.failure_modes[0].actions
    assert (action.name, action.details["target_detection"], worksheet.problems) == ("Fit a tray", 2, [])
