"""On random structures, results equal the flat computation in which each row has its worst effect's cell."""

import random

import numpy as np
import pytest

from assessments.beliefs import FACTORS
from assessments.models import Effect, Failure
from assessments.services import bulk_ratings, discussion, failure_modes, members
from assessments.services.structure.effect_ratings import save_effect_rating
from assessments.services.structure.parts import add_part
from assessments.services.structure.severities import worst_cell
from scoring import engine
from scoring.services import analyses, insights, recompute
from scoring.services.standings import Standings
from tests.depth import few_of
from tests.scoring.freshness.from_nothing import assert_same
from tests.scoring.worst_effect import Flattened

# Several have the mean 7, so that ties between effects are common.
OPINIONS = ["7", "7", "6-8", "5:50% 9:50%", "2", "10", "4", "3:40% 4:60%", "7:60%", "8:80% other:20%"]


def build(cast, chance):
    """Makes a random project. Returns what it said there, flattened; no table is read for that."""
    access, seats = cast.facilitator.access, [cast.expert.member_id, cast.other_expert.member_id]
    seats.append(members.add_member(access, name="Expert 3").pk)
    weights = [[chance.choice([1, 1, 1, 0.5, 0.3, 0]) for _seat in seats] for _factor in FACTORS]
    for seat, own in zip(seats, zip(*weights, strict=True), strict=True):
        values = {f"{factor}_weight": weight for factor, weight in zip(FACTORS, own, strict=True)}
        cast.facilitator.call("patch", f"members/{seat}/", values, expect=200)
    shared = [("effect", add_part(access, Effect, name=f"Effect {number}").pk) for number in range(7)]
    effects = {mode.pk: [mode.pk] for mode in (cast.leak, cast.crack, cast.clog)}
    for number in range(6):
        keys = chance.sample(shared, chance.randint(1, 4))
        failure = add_part(access, Failure, name=f"Failure {number}", effects=[pk for _kind, pk in keys])
        for _cause in range(chance.randint(1, 3)):
            effects[failure_modes.add_failure_mode(access, failure=failure.pk).pk] = keys

    cells, entries = {}, {}
    own = [(row, factor) for row, keys in effects.items() for factor in range(keys != [row], 3)]
    for key, factor in [*((key, 0) for key in shared), *own]:
        rated, alike = chance.random() < (0.8 if key in shared else 0.97), chance.choice([OPINIONS[:4], OPINIONS])
        beliefs = [chance.choice([*alike, *alike, "?", ""]) if rated else "" for _seat in seats]
        cells[key, factor] = beliefs, chance.choice(OPINIONS) if chance.random() < 0.12 else None
        for seat, belief in zip(seats, beliefs, strict=True):
            if key in shared:
                save_effect_rating(access, key[1], {"severity": belief}, member_id=seat)
            else:
                entries.setdefault((key, seat), {"failure_mode": key, "member": seat})[FACTORS[factor]] = belief
        if decision := cells[key, factor][1]:
            target = key[1] if key in shared else key
            discussion.decide(access, target, FACTORS[factor], belief=decision, reason="So", of_effect=key in shared)
    bulk_ratings.upload_ratings(access, list(entries.values()))
    return Flattened(effects, cells, weights, doubt=cast.project.doubt)


@pytest.mark.parametrize("seed", few_of(range(6), 6))
def test_a_structure_ranks_as_the_flat_rows_of_its_worst_effects(cast, seed):
    cast.configure(doubt=("own", "frame")[seed % 2])
    flat = build(cast, random.Random(seed))
    round = cast.facilitator.access.round
    recompute.update_ranking(round.pk)
    standings, records = Standings(round), flat.records()
    for method in engine.METHODS:
        expected = engine.rank_rows(records, method)
        rows = standings.ranking_rows(range(len(records)), method)
        assert [row["failure_mode"] for row in rows] == list(flat.effects)
        assert [row["rank"] or 0 for row in rows] == expected.rank.tolist()
        assert [row["flags"] for row in rows] == [engine.flag_names(flags) for flags in expected.flags]
        assert_same([row["score"] for row in rows], expected.score, method)
        assert_same([[row[factor] for factor in FACTORS] for row in rows], expected.values, method)
        analyses.update_analysis(round.pk, analyses.WITHOUT + method)
        without = analyses.analysis_of(standings, analyses.WITHOUT + method).arrays["ranks"]
        assert_same(without, flat.ranks_without_each(method), f"{method} without each")

    for index, row in enumerate(standings.worksheet.rows):
        assert worst_cell(round, row.severity_cells) == standings.governing_cell(index)
        if row.effect_cells:
            worst, shown = flat.worst[row.id], standings.ranking_row(index)
            assert standings.worksheet.effects[standings.governing_cell(index)].id == worst[1]
            assert (shown["governing_effect"] is None) == (flat.means[worst] is None)
            assert [("effect", each["id"]) for each in shown["unrated_effects"]] == flat.unrated(row.id)
    check_agenda(standings, flat, records)


def check_agenda(standings, flat, records):
    """Against trying each end of each disagreement on the whole worksheet."""
    agenda, rows, top_n = insights.agenda_of(standings), list(flat.effects), standings.setup.top_n
    entries = [insights.agenda_entry(standings, agenda, place) for place in range(len(agenda))]
    own = engine.score_rows(flat.each_cell_once(), ["rpn"])
    expected = {}
    for key, record in zip([*flat.means, *rows], own, strict=True):
        for factor in np.flatnonzero((record["conflict"][0] > 0) & ~record["decided"]):
            values = np.stack([records["values"][:, 0]] * 2)
            reached = [at for at, row in enumerate(rows) if key in ([row] if factor else flat.effects[row])]
            for at in reached:
                others = [flat.means[each] or 0 for each in flat.effects[rows[at]] if each != key and not factor]
                ends = record["lowest_mean"][factor], record["highest_mean"][factor]
                values[:, at, factor] = [max([end, *others]) for end in ends]
            scores = values.prod(axis=2).round(6)
            stakes = []
            for at in reached:
                low, high = (None if np.isnan(end[at]) else int((end > end[at]).sum()) + 1 for end in scores)
                letters = {engine.action_priority(*end[at]) for end in values}
                hidden = (
                    not factor and record["record"][0] < 9 and "high_severity" in engine.flag_names(record["flags"][0])
                )
                danger = hidden or "priority_understated" in engine.flag_names(records["flags"][at, 0])
                matters = 3 if danger else 2 if len(letters) > 1 else int(bool(low and high <= top_n < low))
                swing = np.nan_to_num(scores[1, at] - scores[0, at], nan=-1).round(5)
                stakes.append(((matters, swing), (rows[at], low, high)))
            expected[key, FACTORS[factor]] = max(stakes, key=lambda stake: stake[0])
    keys = [
        (("effect", each["effect"]) if each["effect"] else each["failure_mode"], each["factor"]) for each in entries
    ]
    assert sorted(keys, key=str) == sorted(expected, key=str)
    shown = [(each["failure_mode"], each["rank_if_low"], each["rank_if_high"]) for each in entries]
    assert shown == [expected[key][1] for key in keys]
    weights = [expected[key][0] for key in keys]
    assert weights == sorted(weights, reverse=True)
