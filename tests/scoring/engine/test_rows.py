import math
import subprocess
import sys
from collections import defaultdict
from fractions import Fraction
from itertools import accumulate, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.beliefs.belief import Belief, Share
from scoring.engine import MEASURES, METHODS, ROW_DTYPE, Panel, action_priority, rank_rows, rpn_distribution, score_rows
from tests import depth
from tests.scoring.engine import reference
from tests.scoring.engine.cases import ROOT, certain_rows, random_case

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_same(first, second, methods=slice(None), tolerance=1e-13):
    for name in ROW_DTYPE.names:
        a, b = (
            rows[name][:, methods] if name in ("values", "score", "flags") else rows[name] for rows in (first, second)
        )
        if a.dtype.kind == "f":
            np.testing.assert_allclose(a, b, rtol=tolerance, atol=1e-12, err_msg=name)
        else:
            np.testing.assert_array_equal(a, b, err_msg=name)


@pytest.mark.parametrize(
    ("seed", "modes", "experts"), [(1, 520, 2), (2, 210, 10), (3, 25, 100), (4, 30, 13), (5, 30, 4)]
)
def test_a_record_depends_on_its_own_failure_mode_alone(seed, modes, experts):
    case = random_case(seed, modes, experts)
    whole = score_rows(case.panel())
    for chosen in ([0], [modes - 1], [modes - 2, 7, 3]):
        ratings, decisions = ([given[mode] for mode in chosen] for given in (case.ratings, case.decisions))
        alone = type(case)(case.scale, ratings, case.weights, decisions, case.conflict_level)
        assert_same(score_rows(alone.panel()), whole[chosen])


def test_records_survive_a_round_trip_through_bytes():
    rows = score_rows(random_case(0).panel())
    restored = np.frombuffer(rows.tobytes(), ROW_DTYPE)
    for method in METHODS:
        assert rank_rows(restored, method).rank.tolist() == rank_rows(rows, method).rank.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_experts_matters_only_to_cfrpn_and_d_topsis(seed):
    case = random_case(seed, experts=5)
    shuffled = case.with_experts([3, 0, 4, 2, 1])
    assert_same(score_rows(case.panel()), score_rows(shuffled.panel()), methods=slice(0, 4), tolerance=1e-11)


@pytest.mark.parametrize("seed", range(10))
def test_weight_zero_is_the_same_as_not_being_there(seed):
    case = random_case(seed, experts=4)
    assert_same(
        score_rows(case.panel().without(seed % 4)),
        score_rows(case.with_experts(sorted({0, 1, 2, 3} - {seed % 4})).panel()),
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_pooled_figures_equal_exact_enumeration(seed):
    case = random_case(seed)
    for mode, record in enumerate(score_rows(case.panel())):
        if not case.rated(mode):
            assert np.isnan([*record["rpn_interval"], record["chance_high"]]).all()
            assert (record["action_priority"], len(rpn_distribution(record)[0])) == ("", 0)
            continue
        pooled = [reference.pooled(*case.team(mode, factor)) for factor in range(3)]
        chances, high = defaultdict(Fraction), 0
        for levels in product(*pooled):
            chance = math.prod(cell[level] for cell, level in zip(pooled, levels, strict=True))
            chances[math.prod(levels)] += chance
            high += chance * (action_priority(*levels) == "H")
        values = sorted(chances)
        below = list(accumulate(chances[value] for value in values))
        points = [next(v for v, b in zip(values, below, strict=True) if b >= Fraction(p, 100)) for p in (5, 95)]
        assert record["pooled"] == pytest.approx(
            np.array([[cell.get(i, 0) for i in range(1, 11)] for cell in pooled], float)
        )
        assert record["rpn_interval"].tolist() == points
        assert dict(zip(*rpn_distribution(record), strict=True)) == pytest.approx(
            {v: float(chances[v]) for v in values}
        )
        if case.scale == 10:
            rounded = [math.floor(reference.rpn(*case.team(mode, factor))[0] + Fraction(1, 2)) for factor in range(3)]
            assert record["action_priority"] == action_priority(*rounded)
            assert record["chance_high"] == pytest.approx(float(high))
        else:
            assert record["action_priority"] == ""
            assert np.isnan(record["chance_high"])


def test_a_chance_of_exactly_five_percent_reaches_the_five_percent_point():
    assert certain_rows(("2:5% 5:90% 9:5%", 1, 1))["rpn_interval"].tolist() == [[2, 5]]


@st.composite
def panels(draw):
    scale, experts, modes = (
        draw(st.integers(3, 10)),
        draw(st.sampled_from([0, 1, 2, 3, 12, 100])),
        draw(st.integers(0, 3)),
    )
    level, part = st.integers(1, scale), st.sampled_from([1, 3, 10**12, 10**400])
    beliefs = []
    for _ in range(draw(st.integers(1, 4))):
        parts = draw(
            st.dictionaries(st.tuples(level, level).map(lambda ends: tuple(sorted(ends))), part, min_size=1, max_size=3)
        )
        unassigned, outside = draw(st.just(0) | part), draw(st.just(0) | part)
        whole = sum(parts.values()) + unassigned + outside
        shares = tuple(Share(*ends, Fraction(parts[ends], whole)) for ends in sorted(parts))
        beliefs.append(Belief(shares, Fraction(outside, whole)))
    generator = np.random.default_rng(draw(st.integers(0, 1000)))
    weights = draw(st.lists(st.sampled_from([0, 1, 1, 0.5, 1e-300]) | st.floats(0, 1), min_size=1, max_size=3))
    decisions = np.where(generator.random((modes, 3)) < 0.2, 0, -1)
    codes = generator.integers(-1, len(beliefs), (modes, 3, experts))
    return Panel(scale, beliefs, codes, generator.choice(weights, (3, experts)), decisions, draw(level))


@settings(derandomize=True, deadline=None, max_examples=40 if depth.quick else 120, database=None)
@given(panels())
def test_any_valid_panel_gives_finite_numbers_within_bounds(panel):
    rows = score_rows(panel)
    rated = (((panel.codes >= 0) & (panel.weights > 0)).any(axis=2) | (panel.decisions >= 0)).all(axis=1)
    for method in METHODS:
        ranking = rank_rows(rows, method)
        lowest, highest = (0, 1) if method == "d_topsis" else (1, panel.scale**3)
        assert ((ranking.score[rated] >= lowest) & (ranking.score[rated] <= highest)).all(), method
        assert ((ranking.values[rated] >= lowest) & (ranking.values[rated] <= panel.scale)).all(), method
        assert np.isnan(ranking.score[~rated]).all()
        assert ((ranking.rank > 0) == rated).all()
    for index, measure in enumerate(MEASURES.values()):
        conflict = rows["conflict"][:, index]
        assert (((conflict >= 0) & (conflict <= measure.maximum(panel.scale))) == (rows["raters"] >= 2)).all()
    assert rows["pooled"][rated].sum(axis=2) == pytest.approx(1)


def test_the_engine_imports_neither_django_nor_highs():
    check = "import sys, scoring.engine.planning; print({'django', 'highspy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT, capture_output=True, text=True).stdout == "set()\n"
