"""Where doubt goes, the ratings of record, and the warnings against a reassuring number."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from assessments.beliefs import Belief, Share
from scoring.engine import (
    METHODS,
    Panel,
    action_priority,
    agreement,
    discuss_next,
    explain,
    flag_names,
    rank,
    score_rows,
)
from tests import depth
from tests.depth import few_of
from tests.scoring.engine import reference
from tests.scoring.engine.cases import fused, one_cell, random_case
from tests.scoring.engine.reference_warnings import Cell, is_understated, own_priorities, whole

EACH_HIGH = [(9, 4, 2), (9, 4, 2), (9, 2, 7)]
DOUBTS = ("frame", "own")


def ranked(triples, method="rpn", **options):
    return rank({"Row": dict(enumerate(triples))}, method, **options)[0]


def cells_of(case, mode, doubt):
    return [
        Cell([each[at] for each in case.ratings[mode]], case.decisions[mode][at], case.weights[at], case.scale, doubt)
        for at in range(3)
    ]


@pytest.mark.parametrize("method", METHODS)
def test_three_high_priorities_that_average_to_low_are_flagged(method):
    row = ranked(EACH_HIGH, method)
    assert (row.action_priority, row.record) == ("L", {"severity": 9, "occurrence": 3, "detection": 4, "rpn": 108})
    assert "priority_understated" in row.flags


def test_it_takes_half_of_the_weight_and_a_decision_settles_it():
    team = [(9, 4, 2), (9, 1, 1), (9, 1, 1)]
    assert "priority_understated" not in ranked(team).flags
    assert "priority_understated" in ranked(team, weights={1: 0.5, 2: 0.5}).flags
    assert "priority_understated" not in ranked(EACH_HIGH, decisions={"Row": (None, 2, 2)}).flags
    assert "priority_understated" in ranked([(9, "1:50% 5:50%", 2)]).flags  # by its chance alone


def test_under_its_own_doubt_nobody_moves_towards_a_dissenter():
    unsure, plain = [("9:40%", 5, 5)] * 4 + [(3, 5, 5)], [(9, 5, 5)] * 4 + [(3, 5, 5)]
    assert ranked(unsure).severity == approx(6.36)
    assert ranked(unsure, doubt="own").severity == approx(7.8) == ranked(plain).severity
    assert ranked(unsure, doubt="own").rpn_interval == (75, 250)
    assert ranked(plain, doubt="own").rpn_interval == (75, 225)


def test_doubt_that_all_share_widens_the_interval_but_warns_of_no_severity():
    team = [("7:60%", 1, 1)] * 3
    assert ranked(team).rpn_interval == (7, 7)
    assert (ranked(team, doubt="own").rpn_interval, ranked(team, doubt="own").flags) == ((5, 9), [])


@pytest.mark.parametrize(
    ("ratings", "weights", "value"), [(["8:80%", "8:80%", 3], None, 3), ([10, 10, 10, 10, 4], [0.9] * 4 + [1], 4)]
)
def test_a_value_far_from_the_majority_stays_and_is_flagged(ratings, weights, value):
    assert fused("mvrpn", *ratings, weights=weights) == (approx(value), ["far_from_majority"])
    assert fused("rpn", *ratings, weights=weights)[1] == []
    assert fused("mvrpn", *ratings, weights=weights, decisions=[(None, value, None)])[1] == []


def test_the_top_of_a_short_scale_is_a_high_severity():
    assert ranked([(5, 1, 1), (5, 1, 1), (3, 1, 1)], scale=5).flags == ["high_severity"]
    assert ranked([(4, 5, 5)], scale=5).flags == []


@pytest.mark.parametrize("doubt", DOUBTS)
def test_values_distributions_and_warnings_equal_the_exact_reference(doubt):
    raised = set()
    for seed in few_of(range(80), 10):
        case = random_case(seed)
        for mode, row in enumerate(score_rows(case.panel(doubt=doubt))):
            cells = cells_of(case, mode, doubt)
            assert row["record"].tolist() == [whole(cell.value or 0) for cell in cells], (seed, mode)
            for at, cell in enumerate(cells):
                if cell.value:
                    assert row["values"][0, at] == approx(float(cell.value))
                    assert row["pooled"][at] == approx([float(cell.pooled.get(level, 0)) for level in range(1, 11)])
                if len(masses := [each for _mean, each in cell.read(cell.said.values())]) > 1:
                    gap = max(reference.earth_movers(a, b) for a in masses for b in masses)
                    assert row["conflict"][0, at] == approx(float(gap), abs=1e-12)
            for values, flags in zip(row["values"], map(flag_names, row["flags"]), strict=True):
                assert ("far_from_majority" in flags) == any(map(Cell.is_far_from, cells, values)), (seed, mode)
                assert ("priority_understated" in flags) == is_understated(cells[:1], *cells[1:], case.weights)
                raised.update(flags)
    assert "far_from_majority" in raised and (depth.quick or "priority_understated" in raised)


def test_the_five_published_methods_do_not_follow_the_rule_for_doubt():
    for seed in range(30):
        framed, own = (score_rows(random_case(seed).panel(doubt=doubt)) for doubt in DOUBTS)
        for field in ("values", "score", "conflict"):
            np.testing.assert_array_equal(framed[field][:, 1:], own[field][:, 1:])


def test_agreement_uses_the_same_distributions_as_the_gap():
    panel = Panel.build([[("9:40%", None, None), (3, None, None)]], doubt="own")
    assert agreement(panel).distance[0, 1] == approx(score_rows(panel)["conflict"][0, 0, 0]) == approx(5.7)
    assert agreement(panel).difference[0, 1] == approx(6)


@pytest.mark.parametrize("doubt", DOUBTS)
def test_the_letter_always_follows_from_the_whole_numbers(doubt):
    for seed in few_of(range(60)):
        case = random_case(seed, modes=10)
        ratings = {mode: dict(enumerate(triples)) for mode, triples in enumerate(case.ratings)}
        for row in rank(ratings, list(METHODS)[seed % 6], doubt=doubt):
            *levels, rpn = row.record.values()
            assert (row.action_priority, rpn) == (
                (action_priority(*levels), math.prod(levels)) if all(levels) else (None, None)
            )


@pytest.mark.parametrize("doubt", DOUBTS)
def test_if_every_experts_own_priority_is_high_the_row_is_high_or_flagged(doubt):
    rng, letters = random.Random(1), []
    triples = [(s, o, d) for s in range(1, 11) for o in range(1, 11) for d in range(1, 11)]
    high = [each for each in triples if action_priority(*each) == "H" and math.prod(each) < 200]
    for _ in range(150):
        team = [
            [f"{level}{rng.choice(['', '', ':70%'])}" for level in rng.choice(high)] for _ in range(rng.randint(2, 5))
        ]
        weights = [[rng.choice([1, 0.5, 0.1]) for _ in team] for _factor in range(3)]
        panel = Panel.build([team], weights=weights, doubt=doubt)
        cells = [
            Cell([panel.beliefs[code] for code in panel.codes[0, at]], None, weights[at], 10, doubt) for at in range(3)
        ]
        if set(own_priorities(cells[:1], *cells[1:]).values()) == {"H"}:
            row = score_rows(panel, ["rpn"])[0]
            assert row["action_priority"] == "H" or "priority_understated" in flag_names(row["flags"][0]), team
            letters.append(row["action_priority"])
    assert set(letters) == {"H", "M", "L"}


def moved_up(belief, rng, scale):
    """One end of one share, or the whole share, by one level."""
    shares = {share[:2]: share.mass for share in belief.shares}
    low, high = old = rng.choice(list(shares))
    new = rng.choice(
        [(min(low + 1, high), high), (low, min(high + 1, scale)), (min(low + 1, scale), min(high + 1, scale))]
    )
    mass = shares.pop(old)
    shares[new] = shares.get(new, 0) + mass
    return Belief(tuple(sorted(Share(*levels, mass) for levels, mass in shares.items())), belief.outside)


def test_under_its_own_doubt_moving_a_belief_up_never_lowers_the_score():
    rng, rose = random.Random(2), 0
    for seed in few_of(range(150)):
        case = random_case(seed, modes=8)
        before = score_rows(case.panel(doubt="own"), ["rpn"])["score"][:, 0]
        for triples in case.ratings:
            expert, at = rng.randrange(len(triples)), rng.randrange(3)
            triples[expert] = [
                moved_up(b, rng, case.scale) if b and i == at else b for i, b in enumerate(triples[expert])
            ]
        after = score_rows(case.panel(doubt="own"), ["rpn"])["score"][:, 0]
        assert not (after < before - 1e-9).any(), seed
        rose += np.count_nonzero(after > before + 1e-9)
    assert rose > (75 if depth.quick else 300)


def test_two_published_methods_can_fall_when_a_rating_rises():
    """The methods page gives these as examples."""
    others = [(9, 9, 9)]
    assert ranked([("5-10", 2, 2), *others], "am_rpn").score < ranked([(5, 2, 2), *others], "am_rpn").score
    assert (fused("mvrpn", "4-8", 8)[0], fused("mvrpn", "4-8", 9)[0]) == (8, 7.5)


def agenda(*rows, top_n=1, **options):
    panel = Panel.build(rows, **options)
    return discuss_next(score_rows(panel), top_n, panel.scale, options.get("acceptability"))


def test_equal_means_are_still_a_dispute():
    found = discuss_next(score_rows(one_cell("2:50% 10:50%", 6)), 1, 10)
    assert (found.mode.tolist(), found.factor.tolist()) == ([0], [1])


def test_dangers_come_first_then_priorities_then_the_top_line_then_the_rest():
    found = agenda(
        [(3, 3, 2), (3, 3, 3)] + [(3, 3, 2)] * 3,
        [(3, 10, 1), (3, 10, 4)] * 2 + [(3, 10, 4)],
        [(5, 1, 5), (5, 1, 5), (5, 1, 5), (5, 1, 5), (5, 1, 5)],
        [(7, 3, 2), (7, 4, 2)] + [(7, 3, 2)] * 3,
        [(10, 1, 3)] + [(4, 1, 3)] * 4,
        [(4, 4, 1), (4, 4, 2)] * 2 + [(4, 4, 2)],
        EACH_HIGH,
        top_n=2,
    )
    assert list(zip(found.mode.tolist(), found.factor.tolist(), strict=True)) == [
        *((6, 2), (6, 1), (4, 0)),
        *((3, 1), (1, 2)),
        *((5, 2), (0, 2)),
    ]
    assert found.hides_severity.tolist() == [False, False, True, False, False, False, False]
    assert found.matters.tolist() == [True] * 5 + [False] * 2


def test_a_gap_of_one_that_changes_no_priority_does_not_count_although_it_crosses_the_line():
    found = agenda([(3, 3, 2), (3, 3, 3)], [(2, 2, 5)] * 2)
    assert (found.crosses_top.tolist(), found.matters.tolist()) == ([True], [False])


def test_the_steps_show_the_whole_numbers_and_the_reason_for_each_warning():
    names = ["Expert 1", "Expert 2", "Expert 3"]
    whole_numbers, own = explain(Panel.build([EACH_HIGH]), "rpn", experts=names).record_steps
    assert "9 × 3 × 4 = 108" in whole_numbers.text and "gives L" in whole_numbers.text
    assert own.rows == [[name, *levels, "H", 1] for name, levels in zip(names, EACH_HIGH, strict=True)]
    assert "hold 100% of the weight" in own.text
    far = explain(one_cell("8:80%", "8:80%", 3), "mvrpn", experts=names).record_steps[-1]
    assert "means is 8, and this method gives 3" in far.text
    average = explain(one_cell("9:40%", 3, doubt="own"), "rpn", experts=names[:2]).steps[1]
    assert average.rows == [["Expert 1", "9:40%", 9, 1], ["Expert 2", "3:100%", 3, 1]] and "frame" not in average.text
