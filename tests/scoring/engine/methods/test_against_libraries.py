"""The tests import the libraries themselves: that takes seconds, which every worker would spend on collecting."""

import random

import numpy as np
import pytest

from scoring.engine import Panel, explain, rank_rows, score_rows
from tests.scoring.engine import reference
from tests.scoring.engine.cases import one_cell, random_belief


@pytest.mark.parametrize("weight", [1.0, 0.9])
def test_dempsters_rule_and_the_pignistic_transform_agree_with_py_dempster_shafer(weight):
    import pyds

    rng, combined = random.Random(1), 0
    for _ in range(60):
        beliefs = [random_belief(rng, 1, 10) for _ in range(rng.randint(2, 5))]
        frame = pyds.MassFunction({reference.frame(beliefs): 1 - weight})
        first, *rest = (
            pyds.MassFunction({focal: float(mass) for focal, mass in masses.items()}) * weight + frame
            for masses in reference.resolved(beliefs)
        )
        panel = one_cell(*beliefs, weights=[weight] * len(beliefs))
        theirs = first.combine_conjunctive(rest, normalization=False).prune()
        if weight == 1:
            assert score_rows(panel, [])["conflict"][0, 1, 1] == pytest.approx(theirs[frozenset()], abs=1e-12)
        if theirs.normalize():
            combined += 1
            ours = explain(panel, "mvrpn", experts=["Expert"] * len(beliefs))
            cell, chances = ours.cells[1], theirs.pignistic()
            assert cell.probability == pytest.approx([chances[{level}] for level in cell.levels], abs=1e-12)
            assert cell.belief == pytest.approx([theirs.bel({level}) for level in cell.levels], abs=1e-12)
            assert cell.plausibility == pytest.approx([theirs.pl({level}) for level in cell.levels], abs=1e-12)
            assert ours.values[1] == pytest.approx(sum(level * chance for (level,), chance in chances.items()))
    assert combined > 20


@pytest.mark.filterwarnings("ignore:Alternatives with indices")
@pytest.mark.parametrize("seed", range(5))
def test_topsis_agrees_with_pymcdm(seed):
    from pymcdm.methods import TOPSIS
    from pymcdm.normalizations import vector_normalization

    rng = random.Random(seed)
    panel = Panel.build([[[random_belief(rng, 1, 10) for _ in range(3)] for _ in range(3)] for _ in range(20)])
    weights = np.random.default_rng(seed).dirichlet([1, 1, 1])
    ranking = rank_rows(score_rows(panel), "d_topsis", weights)
    assert ranking.score == pytest.approx(TOPSIS(vector_normalization)(ranking.values, weights, np.ones(3)), abs=1e-12)
