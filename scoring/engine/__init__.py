"""The scoring engine: NumPy only, no Django. The factor axis is always S, O, D, and NaN means "no value"."""

from scoring.engine.agreement import Agreement, agreement
from scoring.engine.api import RankedMode, rank
from scoring.engine.conflict import MEASURES, Measure
from scoring.engine.discuss import DiscussList, discuss_next
from scoring.engine.distribution import rpn_distribution
from scoring.engine.explanation import Explanation, explain
from scoring.engine.flags import FLAGS, FlagInfo, flag_names
from scoring.engine.methods import METHODS, Method
from scoring.engine.methods.d_topsis import factor_weights
from scoring.engine.panel import Panel
from scoring.engine.priority import action_priority
from scoring.engine.ranking import Ranking, rank_rows, ranks_without_each
from scoring.engine.rows import ROW_DTYPE, ROW_VERSION, ratings_of_record, score_method, score_rows
from scoring.engine.safety import treated_priorities
from scoring.engine.stability import Stability, stability
from scoring.engine.trace import CellBelief, Step

__all__ = [
    "FLAGS",
    "MEASURES",
    "METHODS",
    "ROW_DTYPE",
    "ROW_VERSION",
    "Agreement",
    "CellBelief",
    "DiscussList",
    "Explanation",
    "FlagInfo",
    "Measure",
    "Method",
    "Panel",
    "RankedMode",
    "Ranking",
    "Stability",
    "Step",
    "action_priority",
    "agreement",
    "discuss_next",
    "explain",
    "factor_weights",
    "flag_names",
    "rank",
    "rank_rows",
    "ranks_without_each",
    "ratings_of_record",
    "rpn_distribution",
    "score_method",
    "score_rows",
    "stability",
    "treated_priorities",
]
