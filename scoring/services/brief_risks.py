"""Every ranked row's whole numbers and priority, for a list that is too long for full ranking rows."""

from typing import Any

from scoring import engine
from scoring.engine.priority import CLASSES
from scoring.services import selection
from scoring.services.standings import Standings


def brief_risks(standings: Standings) -> dict[int, dict[str, Any]]:
    """By row, in the order of the Ranking page."""
    ranking, ordering = standings.ranking(), selection.default_ordering(standings.setup)
    risks = {}
    for index in selection.select_ranking(standings, ordering=ordering):
        if ranking.rank[index]:
            record = standings.rows[index]
            risks[standings.worksheet.rows[index].id] = {
                "record": engine.ratings_of_record(record),
                "action_priority": str(record["action_priority"]),
                "acceptability": CLASSES.get(record["class"]),
                "flags": engine.flag_names(int(ranking.flags[index])),
            }
    return risks
