"""What a project's results must be: from its tables and the engine alone, without a stored result or a cache."""

from functools import cached_property

import numpy as np

from assessments.beliefs import FACTORS, parse_belief
from assessments.models import Estimate, Project
from scoring import engine
from tests.scoring.freshness.invariants import effects_by_failure
from tests.scoring.worst_effect import Flattened


class FromNothing:
    """The current round as it stands now. Take it just before a round closes, and it holds for that round for good."""

    def __init__(self, project_id):
        project = Project.objects.select_related("current_round").get(pk=project_id)
        round, roster = project.current_round, list(project.members.filter(rates=True, removed_at=None))
        self.method, self.top_n = project.method, project.top_n
        rows = list(project.failure_modes.filter(status="active"))
        self.names = {row.pk: row.name for row in rows}
        self.ids, self.members = list(self.names), [member.pk for member in roster]
        said = {(each.failure_mode_id, each.member_id): each.beliefs for each in round.ratings.all()}
        decided = {(each.failure_mode_id, each.factor): each.belief for each in round.decisions.all()}
        self.weights = np.array([member.weights for member in roster], float).reshape(-1, 3).T
        self.importance = [[parse_belief(text, 7) for text in member.importance] for member in roster]
        linked = effects_by_failure(project)
        effects = {row.pk: [effect.cell for effect in linked[row.failure_id]] for row in rows}
        cells = {
            (key, at): ([said.get((key, seat), [None] * 3)[at] for seat in self.members], decided.get((key, factor)))
            for key in set(effects).union(*effects.values())
            for at, factor in enumerate(FACTORS)
        }
        rules = {name: getattr(project, name) for name in ("scale", "conflict_level", "doubt", "acceptability")}
        imported = round.ratings.filter(member__role="baseline")
        baseline = {(each.failure_mode_id, at): text for each in imported for at, text in enumerate(each.beliefs)}
        self.flat = Flattened(effects, cells, self.weights, baseline, **rules)

    @cached_property
    def rows(self):
        return self.flat.records()

    @cached_property
    def gaps(self):
        """Of each cell that two experts rated, in rising order."""
        gaps = engine.score_rows(self.flat.each_cell_once(), ["rpn"])["conflict"][:, 0]
        return np.sort(gaps[~np.isnan(gaps)])

    def passes_over_an_effect(self, mode):
        return 0 < len(self.flat.unrated(mode)) < len(self.flat.effects[mode])

    def ranking(self, method):
        return engine.rank_rows(self.rows, method, engine.factor_weights(self.importance, self.weights))

    def analysis(self, kind):
        if kind == "stability":
            return vars(engine.stability(self.rows, self.top_n))
        if kind == "agreement":
            return vars(engine.agreement(self.flat.each_cell_once())) | {"members": self.members}
        ranks = self.flat.ranks_without_each(kind.removeprefix("without:"), self.importance)
        return {"ranks": ranks, "members": self.members}


def plan_inputs(project_id, results):
    """All that a plan depends on. `results` are the current round's."""
    project = Project.objects.get(pk=project_id)
    savings = dict(project.failure_modes.filter(status="active").values_list("id", "saving"))
    costs = dict(project.actions.exclude(status__in=("done", "dropped")).values_list("id", "cost"))
    estimates = Estimate.objects.filter(
        action__in=costs, failure_mode__in=savings, member__rates=True, member__removed_at=None
    )
    ranking = results.ranking("rpn" if results.method == "d_topsis" else results.method)
    warnings = engine.FLAGS["high_severity"].bit | engine.FLAGS["priority_understated"].bit
    risks = {
        mode: (f"{score:.9g}", f"{values[0]:.9g}", str(row["action_priority"]), flags & warnings, row["class"] == "H")
        for mode, score, values, row, flags in zip(
            results.ids, ranking.score, ranking.values, results.rows, ranking.flags, strict=True
        )
    }
    return {
        "savings": savings,
        "risks": {mode: risks.get(mode, ("nan", "nan", "", 0, False)) for mode in savings},
        "passed_over": {mode for mode in results.ids if mode in savings and results.passes_over_an_effect(mode)},
        "costs": (costs, project.currency),
        "estimates": sorted(estimates.values_list("action", "failure_mode", "low", "high")),
    }


def assert_same(found, expected, what):
    expected = np.asarray(expected)
    if expected.dtype.kind == "f":
        np.testing.assert_allclose(np.asarray(found, float), expected, atol=1e-10, err_msg=what)
    else:
        np.testing.assert_array_equal(found, expected, err_msg=what)
