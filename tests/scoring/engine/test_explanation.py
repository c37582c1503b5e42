import json
from dataclasses import asdict

import numpy as np
import pytest

from scoring.engine import METHODS, Panel, explain, rank_rows, score_rows
from tests.depth import few_of
from tests.scoring.engine.cases import one_cell, random_case


@pytest.mark.parametrize("method", METHODS)
def test_an_explanation_arrives_at_the_score_in_the_ranking(method):
    for seed in few_of(range(14), 2):
        case = random_case(seed, modes=3, experts=12 if seed == 0 else None)
        panel, weights = case.panel(), (0.5, 0.3, 0.2)
        rows = score_rows(panel, [method])
        ranking = rank_rows(rows, method, weights)
        labels = [f"Expert {number}" for number in range(panel.experts)]
        for mode in range(3):
            found = explain(panel.select([mode]), method, experts=labels, rows=rows, index=mode, factor_weights=weights)
            expected = [ranking.score[mode], *ranking.values[mode]]
            assert [found.score, *found.values] == pytest.approx(expected, rel=1e-12, nan_ok=True)
            assert found.flags == ranking.flags[mode]
            assert found.steps[-1].text.endswith(f"= {found.score:.6g}.") == case.rated(mode)
            assert all(len(row) == len(step.columns) for step in found.steps for row in step.rows)
            assert "nan" not in json.dumps([asdict(step) for step in found.steps], allow_nan=False)
            for cell, value in zip(found.cells, found.values, strict=True):
                assert (cell is None) == np.isnan(value)
                if cell:
                    assert (np.diff([cell.belief, cell.probability, cell.plausibility], axis=0) > -1e-12).all()
                    # Under cfrpn, the conflict share moves the value away from the fused belief's mean.
                    assert method == "cfrpn" or np.dot(cell.levels, cell.probability) == pytest.approx(value)


def test_the_steps_of_dempsters_rule_can_be_redone_by_hand():
    steps = explain(one_cell("3:40% 4:60%", "3-4:50% 5:50%", weights=[1, 0.8]), "mvrpn", experts=["A", "B"]).steps
    prepared, combined = (step for step in steps if step.title.startswith("Occurrence"))
    assert prepared.rows[1] == ["B", "3-4:50% 5:50%", 0.8, "3-4:40% 3-5:20% 5:40%"]
    assert combined.rows == [pytest.approx(["3", 0.24, 0.4]), pytest.approx(["4", 0.36, 0.6])]
    assert "0.4 × 3 + 0.6 × 4 = 3.6" in combined.text


@pytest.mark.parametrize("method", METHODS)
def test_steps_name_the_right_experts_and_the_teams_decision(method):
    panel = Panel.build([[None, (7, 3, 2), None, (8, 4, 2)]], decisions=[(None, None, 5)])
    steps = explain(panel, method, experts="ABCD").steps
    assert [row[0] for row in steps[0].rows] == ["B", "D"]
    assert "decision replaces" in next(step for step in steps if step.title.startswith("Detection")).text


def test_a_failure_mode_without_a_score_says_what_is_missing():
    found = explain(Panel.build([[(7, None, None)]]), "rpn", experts=["A"])
    assert "occurrence or detection" in found.steps[-1].text


def test_explain_refuses_what_it_cannot_place():
    panel = one_cell(3)
    with pytest.raises(ValueError, match="one failure mode, not 2"):
        explain(panel.select([0, 0]), "rpn", experts=["A"])
    with pytest.raises(ValueError, match="2 labels for 1 experts"):
        explain(panel, "rpn", experts=["A", "B"])
    with pytest.raises(ValueError, match="index"):
        explain(panel, "d_topsis", experts=["A"], rows=score_rows(panel))
