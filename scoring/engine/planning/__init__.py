"""Choosing actions. HiGHS is imported only when a search needs it, so importing this before a fork is safe."""

from scoring.engine.planning.budget import work_down_ranking
from scoring.engine.planning.estimates import SILENCES, PooledEstimate, pool_estimates
from scoring.engine.planning.models import MODELS, OBJECTIVES, CurvePoint, solve, trade_off
from scoring.engine.planning.problem import Problem, Solution, best_actions, left_serious
from scoring.engine.planning.profit import ProfitRange, profit_range

__all__ = [
    "MODELS",
    "OBJECTIVES",
    "SILENCES",
    "CurvePoint",
    "PooledEstimate",
    "Problem",
    "ProfitRange",
    "Solution",
    "best_actions",
    "left_serious",
    "pool_estimates",
    "profit_range",
    "solve",
    "trade_off",
    "work_down_ranking",
]
