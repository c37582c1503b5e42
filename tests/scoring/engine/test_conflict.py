import sys

import numpy as np
import pytest

from scoring.engine import MEASURES, Panel, agreement, score_rows
from tests.scoring.engine import reference
from tests.scoring.engine.cases import one_cell, random_case


def conflict(*ratings, **options):
    return dict(zip(MEASURES, score_rows(one_cell(*ratings, **options))["conflict"][0, :, 1].tolist(), strict=True))


def test_the_gap_tells_a_near_miss_from_a_wide_one_and_k_does_not():
    assert conflict(7, 8) == {"gap": 1, "dempster_k": 1, "jousselme": 1, "empty_set": 0.1}
    assert conflict(2, 9) == {"gap": 7, "dempster_k": 1, "jousselme": 1, "empty_set": 0.7}


def test_one_dissenter_among_a_hundred_stays_visible():
    assert conflict(*[3] * 99, 9) == pytest.approx({"gap": 6, "dempster_k": 1, "jousselme": 0.02, "empty_set": 0.6})


def test_experts_who_agree_have_exactly_no_conflict():
    assert set(conflict(*["3-6:10% 4-7:70% 5:20%"] * 7).values()) == {0}


def test_fewer_than_two_ratings_have_no_conflict_value():
    assert np.isnan([*conflict(7, None).values(), *conflict(7, 2, weights=[1, 0]).values()]).all()


def test_a_decision_and_the_weights_do_not_hide_conflict():
    assert conflict(2, 9, decisions=[(None, 5, None)], weights=[1, 0.1]) == conflict(2, 9)


def test_one_experts_outside_mass_does_not_hide_a_clash_between_others():
    assert conflict(2, 9, "5:99% other:1%")["empty_set"] == 0.7


@pytest.mark.parametrize(("seed", "modes", "experts"), [*((seed, 3, None) for seed in range(20)), (20, 1, 23)])
def test_every_measure_equals_the_slow_reference(seed, modes, experts):
    case = random_case(seed, modes, experts)
    for mode, record in enumerate(score_rows(case.panel())):
        for factor in range(3):
            beliefs = list(case.own(mode, factor).values())
            means = [float(reference.mean(masses)) for masses in reference.resolved(beliefs)] or [np.nan]
            expected = [*reference.conflict(beliefs, case.scale), min(means), max(means), len(beliefs)]
            found = [
                *record["conflict"][:, factor],
                *(record[n][factor] for n in ("lowest_mean", "highest_mean", "raters")),
            ]
            assert found == pytest.approx(expected, abs=1e-11, nan_ok=True)
            assert record["decided"][factor] == bool(case.decisions[mode][factor])


@pytest.mark.parametrize("seed", range(8))
def test_agreement_between_experts_equals_the_slow_reference(seed, monkeypatch):
    monkeypatch.setattr(sys.modules["scoring.engine.agreement"], "RATINGS_PER_BLOCK", 40)
    case = random_case(seed, experts=4)
    cells = []
    for mode, factor in np.ndindex(4, 3):
        own = case.own(mode, factor)
        cells.append((factor, dict(zip(own, reference.resolved(list(own.values())), strict=True))))

    def average(numbers):
        return pytest.approx(float(sum(numbers) / len(numbers)) if numbers else np.nan, nan_ok=True)

    found = agreement(case.panel())
    for a, b in np.ndindex(4, 4):
        pairs = [(cell[a], cell[b]) for _, cell in cells if a in cell and b in cell]
        assert found.shared_cells[a, b] == len(pairs)
        assert found.distance[a, b] == average([reference.earth_movers(*pair) for pair in pairs])
        assert found.difference[a, b] == average([reference.mean(m) - reference.mean(n) for m, n in pairs])
    for factor, expert in np.ndindex(3, 4):
        shared = [cell for f, cell in cells if f == factor and expert in cell and len(cell) > 1]
        means = [{e: reference.mean(masses) for e, masses in cell.items()} for cell in shared]
        leans = [m[expert] - (sum(m.values()) - m[expert]) / (len(m) - 1) for m in means]
        assert found.tendency[factor, expert] == average(leans)


def test_agreement_works_without_experts_or_failure_modes():
    assert agreement(Panel.build([[]])).distance.shape == (0, 0)
    assert agreement(Panel.build([], weights=[1, 1])).shared_cells.tolist() == [[0, 0], [0, 0]]
