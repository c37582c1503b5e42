import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from fmea_site.commands.rank import main
from scoring.engine import METHODS

ROOT = Path(__file__).parents[2]
LAYOUTS = ROOT / "tests" / "data" / "layouts"
RUN = "import sys; from fmea_site.commands.rank import main; code = main(sys.argv[1:]); "
RUN += "sys.exit(9 if 'django' in sys.modules else code)"


@pytest.fixture
def rank(capsys, tmp_path):
    def run(source, *options):
        if isinstance(source, str):
            (tmp_path / "sheet.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "sheet.csv"
        return main([str(source), *options]), *capsys.readouterr()

    return run


def test_json_lists_the_riskiest_first_and_the_unrated_last(rank):
    code, out, err = rank(LAYOUTS / "staggered_header.xlsx", "--format", "json")
    answer = json.loads(out)
    assert (code, answer["method"], answer["scale"], answer["count"]) == (0, "rpn", 10, 4)
    assert [row["rank"] for row in answer["results"]] == [1, 1, 3, None]
    assert answer["results"][0] == {
        **{"ref": "", "item": "Shaft", "name": "Keyway cracks", "cause": "Sharp corner", "row": 5, "rank": 1},
        **{"score": 108, "severity": 9, "occurrence": 2, "detection": 6},
        **{"action_priority": "M", "flags": ["high_severity"], "acceptability": None},
        "record": {"severity": 9, "occurrence": 2, "detection": 6, "rpn": 108},
    }
    assert "warning" in err and "G6" in err


@pytest.mark.parametrize("method", METHODS)
def test_every_method_ranks_the_example(rank, method):
    _, out, _ = rank(ROOT / "fmea_site" / "examples" / "rotor_blades.csv", "--method", method, "--format", "json")
    scores = [row["score"] for row in json.loads(out)["results"]]
    assert len(scores) == 17 and scores == pytest.approx(sorted(scores, reverse=True))


def test_a_bad_cell_stops_the_ranking_unless_it_is_skipped(rank):
    code, out, err = rank(LAYOUTS / "range_became_date.xlsx")
    assert (code, out) == (2, "") and "B2" in err and "date" in err
    code, out, _ = rank(LAYOUTS / "range_became_date.xlsx", "--skip-invalid", "--format", "json")
    assert (code, [row["score"] for row in json.loads(out)["results"]]) == (0, [24, None])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (LAYOUTS / "percent_scale.csv", "0-100"),
        (LAYOUTS / "missing.csv", "cannot be read"),
        ("Failure mode,Severity,Detection\nLeak,5,2", "No column of occurrence"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(rank, source, cause):
    code, out, err = rank(source)
    assert (code, out) == (2, "") and cause in err


def test_weights_and_team_decisions_count(rank):
    text = "Failure mode,Expert,S,O,D,Weight O\nLeak,A,4,2,3,1\nLeak,B,6,8,3,0.5\nLeak,Team decision,9,,,"
    assert json.loads(rank(text, "--format", "json")[1])["results"][0]["score"] == pytest.approx(9 * 4 * 3)


def test_columns_and_scale_can_be_given(rank):
    columns = [f"--column={choice}" for choice in ("A=name", "b=severity", "C=occurrence", "D=detection")]
    _, out, err = rank("Leak,5,2,3", "--header-row", "0", "--scale", "5", "--format", "json", *columns)
    (row,) = json.loads(out)["results"]
    assert (row["score"], row["action_priority"], err) == (30, None, "")


def test_text_commands_neither_the_terminal_nor_a_spreadsheet(rank):
    text = "Failure mode,S,O,D\n=1+1,7,2,3\nLeak\x1b]0;x\x07\u202e,6,2,3"
    assert all(line.isprintable() for line in rank(text)[1].split("\n"))
    assert next(csv.DictReader(io.StringIO(rank(text, "--format", "csv")[1])))["name"] == "'=1+1"


def test_it_needs_no_django_utf8_console_or_open_pipe():
    command = [sys.executable, "-c", RUN, str(LAYOUTS / "chinese_gbk.csv")]
    shown = subprocess.run(command, capture_output=True, cwd=ROOT, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert shown.returncode == 0 and b"64" in shown.stdout

    closed, writing_end = os.pipe()
    os.close(closed)
    piped = subprocess.run(command, stdout=writing_end, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writing_end)
    assert piped.returncode == 0 and b"Error" not in piped.stderr


def test_a_sheet_without_detection_is_ranked_on_two_factors_and_says_so(rank):
    sheet = "Failure mode,Severity,Probability\nCuts,2,5\nBurns,4,3\n"
    code, out, err = rank(sheet, "--scale", "5", "--format", "json")
    answer = json.loads(out)
    assert (code, answer["factors"], [row["score"] for row in answer["results"]]) == (0, 2, [12, 10])
    assert "two-factor analysis" in err
    assert "4 x 3 = 12" in rank(sheet)[1] and "Two factors" in rank(sheet)[1]
    assert rank(sheet, "--factors", "3")[0] == 2


def test_experts_side_by_side_need_no_detection_either(rank):
    sheet = "Failure mode,Expert 1 Severity,Expert 1 Occurrence,Expert 2 Severity,Expert 2 Occurrence\nCuts,2,5,4,5\n"
    assert json.loads(rank(sheet, "--format", "json")[1])["results"][0]["score"] == 15


def test_labels_doubt_and_warnings_reach_the_command(rank):
    sheet = "Failure mode,Expert,S,O,D\nLeaks,A,9:40%,x,2\nLeaks,B,3,y,2\n"
    _, out, _ = rank(sheet, "--labels", "occurrence=,x,,y", "--doubt", "own", "--format", "csv")
    [row] = csv.DictReader(io.StringIO(out))
    assert (row["score"], row["record_severity"], row["record_rpn"]) == ("36.0", "6", "36")
    assert "two levels" in rank(sheet, "--labels", "occurrence=x,X")[2]
    each_high = "Failure mode,Expert,S,O,D\nLeaks,A,9,4,2\nLeaks,B,9,4,2\nLeaks,C,9,2,7\n"
    assert "priority_understated: The averages" in rank(each_high)[1]
