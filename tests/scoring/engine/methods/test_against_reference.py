import pytest

from scoring.engine import FLAGS, METHODS, flag_names, rank_rows, score_rows
from tests.depth import share_of
from tests.scoring.engine import reference
from tests.scoring.engine.cases import random_case

CASES = [random_case(seed) for seed in range(60)] + [random_case(seed, 2, experts=13) for seed in range(60, 66)]


@pytest.fixture(scope="module")
def scored():
    return [(case, score_rows(case.panel())) for case in CASES]


def test_the_random_cases_reach_every_flag_and_every_scale(scored):
    raised = {name for _, rows in scored for bits in rows["flags"].ravel() for name in flag_names(bits)}
    assert raised == set(FLAGS) - {"baseline"}  # the freshness machine has the random baselines
    assert {case.scale for case in CASES} == set(range(3, 11))


@pytest.mark.parametrize("method", METHODS)
def test_each_method_equals_the_slow_reference(scored, method):
    for number, (case, rows) in share_of(list(enumerate(scored)), list(METHODS).index(method) % 2, 2):
        ranking = rank_rows(rows, method)
        for mode in range(len(rows)):
            flags = set(flag_names(ranking.flags[mode])) - {
                "high_severity",
                "priority_understated",
                "far_from_majority",
            }
            if not case.rated(mode):
                assert "unrated" in flags
                assert ranking.rank[mode] == 0
                continue
            values, score, expected_flags = reference.score(case, mode, method)
            assert ranking.values[mode] == pytest.approx(values, rel=1e-11), (number, mode)
            assert flags == expected_flags, (number, mode)
            if method != "d_topsis":
                assert ranking.score[mode] == pytest.approx(score, rel=1e-11), (number, mode)
