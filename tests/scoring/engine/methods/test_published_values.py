from decimal import Decimal

import numpy as np
import pytest

from assessments.beliefs import parse_belief
from scoring.engine import METHODS, explain, factor_weights, rank
from scoring.engine.methods.d_topsis import closeness
from tests.scoring.engine.cases import ROOT, fused, one_cell, read_csv, rotor_blades

EXPECTED = read_csv("tests/data/rotor_blades_expected.csv")
PRINTED_DIFFERENTLY = {
    "mvrpn": [5, 9, 13, 17],
    "mvrpn_spread": [13],
    "am_rpn": [1, 8, 9, 13, 15],
    "cfrpn": [5, 9, 15, 16],
}


def scores(method):
    return {row.name: row.score for row in rank(rotor_blades(), method)}


@pytest.mark.parametrize("method", METHODS)
def test_the_rotor_blades_score_as_the_equations_say(method):
    expected = {row["id"]: float(row["by_equations"]) for row in EXPECTED if row["method"] == method}
    assert len(expected) == 17
    assert scores(method) == pytest.approx(expected, abs=6e-7)


@pytest.mark.parametrize("method", PRINTED_DIFFERENTLY)
def test_only_the_documented_printed_values_differ(method):
    ours, differing = scores(method), []
    manual = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    for row in (row for row in EXPECTED if row["method"] == method):
        # The papers drop trailing zeros, and print at least two decimals otherwise.
        last_digit = 10.0 ** min(Decimal(row["printed"]).as_tuple().exponent, -2)
        if abs(ours[row["id"]] - float(row["printed"])) > last_digit:
            differing.append(row["id"])
            assert f"| `{method}` | {row['id']} | {row['printed']} | {ours[row['id']]:.4f} |" in manual
    assert differing == [f"FM{number}" for number in PRINTED_DIFFERENTLY[method]]


def test_cfrpn_follows_its_papers_worked_example():
    explanation = explain(one_cell("6:60% 5:40%", "5:80% 4:20%", "6:70% 5:30%"), "cfrpn", experts="ABC")
    fold = next(step for step in explanation.steps if step.title.startswith("Occurrence"))
    assert [row[fold.columns.index("e")] for row in fold.rows] == pytest.approx([0, 0.1, 0.05])
    assert explanation.values[1] == pytest.approx(5.05)


@pytest.mark.parametrize(
    ("ratings", "expected"),
    [
        (["3:40% 4:60%", "3:80% 4:20%"], {3: 0.3, 3.5: 0.5, 4: 0.2}),
        (["8", "8", "8:70% 9:30%"], {8: 0.5667, 8.5: 0.4333}),
        (["7", "7", "7:60%"], {7: 0.5333}),
        (["1:90%", "1", "1"], {1: 0.5444}),
        (["7", "6", "7"], {6.75: 1}),
        (["7:60%", "8:50%"], {7.5: 0.275}),
    ],
)
def test_d_numbers_fold_as_published(ratings, expected):
    fold = explain(one_cell(*ratings), "d_topsis", experts="ABC"[: len(ratings)]).steps[1]
    shown = dict(map(float, pair.split(":")) for pair in fold.rows[-1][fold.columns.index("Result so far")].split(","))
    assert shown == pytest.approx(expected, abs=5e-5)
    assert fused("d_topsis", *ratings)[0] == pytest.approx(sum(b * v for b, v in expected.items()), abs=5e-4)


def test_topsis_gives_table_9_of_bian_et_al_from_their_table_6():
    table_6 = [
        ({7: 0.533}, {3: 0.3, 3.5: 0.5, 4: 0.2}, {2: 1}),
        ({8: 0.567, 8.5: 0.433}, {2: 1}, {4: 1}),
        ({10: 1}, {1: 0.544}, {3: 0.544}),
        ({6: 0.4, 6.25: 0.335}, {1: 1}, {2.5: 0.433, 3: 0.567}),
        ({2.75: 0.331, 3: 0.35}, {1: 1}, {1: 0.3, 1.25: 0.3, 1.5: 0.2, 1.75: 0.2}),
        ({6: 1}, {2: 1}, {5: 1}),
        ({7: 0.6, 7.5: 0.367}, {1: 0.522}, {3: 1}),
        ({5: 0.183, 5.25: 0.175, 5.5: 0.25, 5.75: 0.233, 6: 0.067, 6.25: 0.058}, {3: 1}, {1: 1}),
    ]
    values = np.array([[sum(b * v for b, v in number.items()) for number in row] for row in table_6])
    importance = [[parse_belief(text, 7) for text in triple] for triple in ("775", "765", "775")]
    weights = factor_weights(importance, np.ones((3, 3)))
    assert weights == pytest.approx(np.array([7, 6.75, 5]) / 18.75)
    table_9 = [0.5429, 0.6418, 0.4394, 0.2888, 0.1111, 0.5924, 0.3709, 0.5122]
    assert closeness(values, weights) == pytest.approx(table_9, abs=5e-5)
