"""The structure, the actions and the title block come in with the ratings."""

from datetime import date
from pathlib import Path

import pytest

from assessments.worksheets import ReadOptions, read_worksheet
from tests.assessments.worksheets.writers import ratings_of, read

FAULTS = Path(__file__).parents[2] / "data" / "faults"
HEADER = "Failure mode|Effect|S|Cause|O|D"


def sample(name, **options):
    [path] = FAULTS.glob(f"{name}.*")
    return read_worksheet(path.read_bytes(), path.name, ReadOptions(**options))


def fields(worksheet, *names):
    return [tuple(getattr(mode, name) for name in names) for mode in worksheet.failure_modes]


def markdown(text, **options):
    return read_worksheet(text.encode(), "notes.md", ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("staggered_effects_and_causes", "Lid loose 9 3 2; Lid loose 9 4 3; Label skewed 3 5 2"),
        ("spacer_column_drops_left_half_ko", "손잡이 빠짐 9 3 4; 뚜껑 열림 6 4 3; 가열 안 됨 7 2 5"),
        ("one_table_per_mode_ja", "水漏れ 7 3 2; 霧が出ない 4 5 2; 空だき 9 2 4"),
        ("markdown_second_table", "Stays shut 8 3 4; Drips 6 4 2; Reads low 4 5 3"),
        ("numbered_section_rows", "Seat sold twice 8 3 4; Wrong date printed 7 2 5; Page times out 5 6 2"),
        ("numbered_vertical_headers", "Jams 7 5 3; Blows open 5 3 3; Resets 9 3 5"),
        ("two_factor_no_detection", "Rope slips 5 2 -; Goes dark 2 4 -; Silent 3 3 -"),
        ("vba_module_sheet", "Leak 2 7 3 2"),
    ],
)
def test_a_sample_gives_its_ratings(name, expected):
    assert ratings_of(sample(name)) == expected


@pytest.mark.parametrize(
    "titles",
    [
        "工程|故障モード|故障の影響|影響度|故障原因|発生頻度|検出度|推奨対策",
        "공정명|잠재적 고장형태|잠재적 고장영향|심각도|잠재적 고장원인|발생도|검출도|권고 조치사항",
        "Processtap|Faalwijze|Gevolgen|Ernst|Mogelijke oorzaak|Kans|Detectie|Aanbevolen acties",
        "Operacja|Potencjalna wada|Skutki wady|Znaczenie|Przyczyny wady|Występowanie|Wykrywalność|Działania",
        "Операция|Вид отказа|Последствия отказа|Значимость|Причина отказа|Возникновение|Обнаружение|Мероприятия",
        "İşlem|Hata Türü|Hatanın Etkileri|ŞİDDET|Hatanın Nedenleri|Olasılık|Keşfedilebilirlik|Önerilen Faaliyetler",
        "(1) Step|2. Failure mode|3. Effect|4 - S~e~v|5. Cause|6 - O~c~c|7) Det|8. Action",
        "工序|失效模式~Mode|失效后果~(Failure causes result)|严重度~S|失效原因~(Reasons)|频度|探测度|措施",
    ],
)
def test_titles_in_other_languages_and_shapes(titles):
    worksheet = read(f"{titles}\nFill|Leak|Spill|5|Rust|2|3|Paint it")
    roles = " ".join(column.role for column in worksheet.layout.columns)
    assert (roles, worksheet.problems) == ("item name effect severity cause occurrence detection action", [])


def test_a_loose_translation_does_not_make_the_effect_a_cause():
    assert fields(sample("bilingual_effect_read_as_cause"), "effect", "cause")[1] == ("體積太小", "酵母過期")


def test_an_id_is_what_its_cell_shows():
    assert fields(sample("id_formats"), "ref") == [("1.1",), ("1.10",), ("FM-010",)]
    worksheet = read_worksheet(b"ID,Failure mode,S,O,D\n1.0,Leak,5.0,2,3\n1.10,Jam,5.00E+00,2,3", "a.csv")
    assert (fields(worksheet, "ref"), ratings_of(worksheet)) == ([("1",), ("1.10",)], "Leak 5 2 3; Jam 5 2 3")


@pytest.mark.parametrize("file_format", ["xlsx", "csv"])
def test_causes_beside_a_list_of_effects_have_them_all(file_format):
    drawing = f"{HEADER}\nLeak|Stain|3\n^|Fire|9|Rust|2|3\n^|Smell|2\n^|||Dent|4|1\nJam|Stop|5|Dirt|1|1"
    worksheet = read(drawing, file_format)
    assert ratings_of(worksheet) == "Leak 9 2 3; Leak 9 4 1; Jam 5 1 1"
    effects = [(each.name, each.severity.lowest) for each in worksheet.failure_modes[1].effects]
    assert effects == [("Stain", 3), ("Fire", 9), ("Smell", 2)]


def test_rows_that_each_have_an_effect_and_a_cause_keep_their_own():
    worksheet = read(f"{HEADER}\nLeak|Fire|9|Rust|2|3\n^|Stain|3|Dent|4|1", "xlsx")
    assert (ratings_of(worksheet), fields(worksheet, "effect")) == ("Leak 9 2 3; Leak 3 4 1", [("Fire",), ("Stain",)])


def test_section_titles_become_items_or_stand_above_them():
    assert fields(sample("section_title_is_the_item"), "item") == [("Washing station",), *[("Filling station",)] * 2]
    drawing = "Subsystem|Item|Failure mode|S|O|D\nLine 1|<|<|<|<|<\nDrive|Belt|Slips|5|2|3\n|Guard\n|Motor|Stalls|4|2|3"
    worksheet = read(drawing, "xlsx")
    assert fields(worksheet, "path", "item") == [(("Line 1", "Drive"), "Belt"), (("Line 1", "Drive"), "Motor")]
    assert [(part.path, part.item) for part in worksheet.bare_parts] == [(("Line 1", "Drive"), "Guard")]


def test_a_row_is_corrected_by_hand():
    drawing = "Failure mode|S|O|D\nPumps\nLeak|5|2|3\nJam|4|2|3\nTotal|9|4|6"
    assert ratings_of(read(drawing)) == "Pumps; Leak 5 2 3; Jam 4 2 3"
    worksheet = read(drawing, rows={("", 2): "section", ("", 4): "skip", ("", 5): "data"})
    assert fields(worksheet, "item", "name") == [("Pumps", "Leak"), ("Pumps", "Total")]


def test_the_one_severity_is_that_of_the_end_effect():
    brake = sample("after_action_and_end_effect").failure_modes[0]
    effects = [(each.name, each.where, each.severity and each.severity.lowest) for each in brake.effects]
    assert effects == [("Lever goes soft", "local", None), ("Rider cannot stop", "end", 9)]
    assert brake.details["special_characteristic"] == "CC"


def test_an_action_that_was_taken_is_done_and_has_its_ratings():
    taken, proposed = (mode.actions[0] for mode in sample("after_action_and_end_effect").failure_modes[:2])
    assert (taken.status, taken.details, taken.ratings_after) == (
        "done",
        {"evidence": "Guide rounded and tested"},
        {"": [9, 1, 5]},
    )
    assert (proposed.name, proposed.owner, proposed.status) == ("Add a tensioner", "Design", "")


@pytest.mark.parametrize(
    ("taken", "status", "details"),
    [
        ("", "", {"target_occurrence": 1}),
        ("Pending", "proposed", {"evidence": "Pending", "target_occurrence": 1}),
        ("Not started yet", "proposed", {"evidence": "Not started yet", "target_occurrence": 1}),
        ("Waiting for a quote", "in_progress", {"evidence": "Waiting for a quote", "target_occurrence": 1}),
        ("Quote is not yet in", "in_progress", {"evidence": "Quote is not yet in", "target_occurrence": 1}),
        ("Welded, 3.2.2020", "done", {"evidence": "Welded, 3.2.2020", "completed_on": date(2020, 2, 3)}),
    ],
)
def test_ratings_after_an_action_that_is_not_done_are_its_targets(taken, status, details):
    [action] = read(f"Failure mode|S|O|D|Action|Action taken|New O\nLeak|5|2|3|Weld|{taken}|1").failure_modes[0].actions
    assert (action.status, action.details) == (status, details)


def test_actions_under_other_titles_with_owner_and_date_in_one_cell():
    actions = sample("action_columns_not_recognised").failure_modes[0].actions
    assert [(each.name, each.details["kind"], each.owner, each.due) for each in actions] == [
        ("Prune old copies", "prevention", "Operations", date(2027, 2, 1)),
        ("Mail on failure", "detection", "Operations", date(2027, 2, 1)),
    ]
    assert [len(mode.actions) for mode in sample("action_column_german").failure_modes] == [1, 1, 1]
    assert [mode.actions for mode in sample("not_applicable_becomes_action").failure_modes] == [[], [], []]


def test_what_has_a_place_of_its_own_need_not_be_text_too():
    kept = sample("after_action_and_end_effect").failure_modes[0].extra
    tidy = sample("after_action_and_end_effect", parts_as_text=False, actions_as_text=False).failure_modes[0].extra
    assert (kept["End effect"], kept["Owner"], tidy) == ("Rider cannot stop", "Design", {"Action Results RPN": "45"})


def test_a_title_block_that_touches_the_header_is_read_with_its_revisions():
    worksheet = sample("title_block_glued_to_headers")
    assert (worksheet.layout.header_rows, worksheet.layout.columns[4].header) == ((7, 8), "C l a s s")
    assert worksheet.header == {
        "Revision history": "00 · 2026.01.05 · First issue\n01 · 2026.03.02 · New supplier\n02\n03",
        "fmea_number": "ZZ-0042",
        "responsibility": "Line lead",
        "model_year": "Garden kettle",
        "team": "Sales, Quality\nProduction, Stores\nDesign",
        "Part No.": "77-100",
        "subject": "SPOUT",
    }


STEPS = {
    "1 Scope": "Field|Detail\nFMEA number|P-7\nCustomer|Invented Ltd",
    "2 Structure": "Level|Element\nLevel 1|Cell\nLevel 2|Lathe\nLevel 2|Washer",
    "3 Functions": "Element|Function|Requirement\nLathe|Turn the shaft|20 mm",
    "4 Failures": "Step|Failure mode|Effect|Severity|Cause\nLathe|Shaft too thin at its end|Play|7|Wear\n"
    "Washer|Chips left|Seizes|9|Nozzle",
    "5 Risk": "Failure mode|S|O|D\nChips left|8|2|5\nShaft too thin|7|3|4",
    "6 Optimisation": "Failure mode|Action|Owner|Target date|Revised O\nChips left|Add a rinse|Design|2027-Q1|1",
    "7 Summary": "Failure mode|Harm|Severity\nChips left|Seizes|8",
}


def test_a_sheet_for_each_step_is_joined():
    worksheet = read(STEPS, "xlsx")
    assert ratings_of(worksheet) == "Chips left 8 2 5; Shaft too thin at its end 7 3 4"
    assert fields(worksheet, "path", "item", "function", "effect", "cause") == [
        (("Cell",), "Washer", "", "Seizes", "Nozzle"),
        (("Cell",), "Lathe", "Turn the shaft", "Play", "Wear"),
    ]
    [action] = worksheet.failure_modes[0].actions
    assert (action.name, action.due, action.details) == ("Add a rinse", date(2027, 3, 31), {"target_occurrence": 1})
    assert worksheet.header == {"fmea_number": "P-7", "customer": "Invented Ltd"}
    lost = {(each.sheet, *each.cells) for each in worksheet.left_out if not each.is_quiet}
    assert lost == {("1 Scope", "A1:B1"), ("4 Failures", "D3"), ("7 Summary", "A1:C2")}
    assert fields(read(STEPS, "xlsx", skip_sheets=["4 Failures"]), "effect") == [("Seizes",), ("",)]


def test_rated_sheets_come_in_together_but_a_list_of_their_top_risks_does_not():
    sheets = {
        "Top": "Failure mode|S|O|D\nJam|9|2|3",
        "Pump": f"{HEADER}\nLeak|Spill|5|Rust|2|3",
        "Valve": f"{HEADER}\nJam|Stop|9|Dirt|2|3",
    }
    worksheet = read(sheets, "xlsx", all_sheets=True)
    assert fields(worksheet, "item", "name") == [("Pump", "Leak"), ("Valve", "Jam")]
    assert [(each.key, each.answers[0].choices) for each in worksheet.questions] == [
        ("sheets:Top", (("also_sheet", "Top"),))
    ]


def test_a_documents_tables_are_sections_and_one_after_the_actions_is_no_new_rows():
    table = "| ID | Failure mode | S | O | D |\n|-|-|-|-|-|\n| {} | Leak | {} | 2 | 3 |\n"
    parts = {"Pump": ("P1", 5), "Valve": ("V1", 8), "After the actions": ("V1", 4)}
    worksheet = markdown("".join(f"## {title}\n\n{table.format(*row)}\n" for title, row in parts.items()))
    assert (fields(worksheet, "item"), ratings_of(worksheet)) == ([("Pump",), ("Valve",)], "Leak 5 2 3; Leak 8 2 3")
    assert worksheet.failure_modes[1].extra["S after the actions"] == "4"


@pytest.mark.parametrize(
    "body",
    [
        "- **Cause:** Rust\n- **Severity:** 7/10\n- **Occurrence:** 2 - seen twice\n- **Detection:** 3",
        "Cause: Rust\n\nS: 7, O: 2, D: 3",
        "Cause: Rust\n\n| S | O | D |\n|-|-|-|\n| 7 | 2 | 3 |",
        "| Factor | Score | Reason |\n|-|-|-|\n| Cause | Rust |\n| S | 7 | Floods |\n| O | 2 |\n| D | 3 |",
    ],
)
def test_a_failure_mode_under_a_heading_of_its_own(body):
    legend = "## Scales\n\n| Factor | Range |\n|-|-|\n| Severity | 1-10 |\n| Occurrence | 1-10 |\n\n"
    worksheet = markdown(f"{legend}## FM-1: Leak\n\n{body}\n\n## FM-2: Jam\n\n{body.replace('7', '4')}\n")
    assert ratings_of(worksheet) == "Leak 7 2 3; Jam 4 2 3"
    assert fields(worksheet, "ref", "cause") == [("FM-1", "Rust"), ("FM-2", "Rust")]


def test_failure_modes_side_by_side_and_an_error_names_the_sheets_own_cell():
    worksheet = read("Failure mode|Leak|Jam\nCause|Rust|Dirt\nSeverity|7|4\nOccurrence|2|12\nDetection|3|1", "xlsx")
    assert ratings_of(worksheet) == "Leak 7 2 3; Jam 4 - 1"
    assert [(error.column, error.row) for error in worksheet.errors] == [("C", 4)]
