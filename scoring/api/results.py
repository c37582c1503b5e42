"""Rankings and everything else that follows from the ratings."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from django.utils.http import parse_etags
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint, RoundPageQuery
from assessments.beliefs import FACTORS
from assessments.services.access import BELONG, refresh
from assessments.services.names import Names
from fmea_site.core.api.base import Endpoint, PageQuery, documented, page_of
from fmea_site.core.database import read_snapshot
from scoring import engine
from scoring.api import schemas
from scoring.services import analyses, explanations, insights, selection, store
from scoring.services.cell_lists import CellList, describe_cell
from scoring.services.standings import Standings, number, standings_for


class ResultEndpoint(ProjectEndpoint):
    rules = {"get": BELONG}  # whether a round's results are open depends on the round: `standings_for` decides

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self.until_answered:
            return super().dispatch(request, *args, **kwargs)

    def read(self, schema: Any) -> tuple[Standings, dict[str, Any]]:
        """From here on the request sees one moment, so an answer never mixes two states under one `revision`."""
        query = self.query(schema)
        self.until_answered.enter_context(read_snapshot())
        refresh(self.access)
        query.pop("page", None)
        query.pop("page_size", None)
        return standings_for(self.access, query.pop("round", None)), query


def _freshness(standings: Standings, analysis: analyses.Analysis) -> dict[str, Any]:
    return standings.freshness() | {"stale": analysis.stale, "failed": standings.failed or analysis.failed}


def _etag(standings: Standings, request: Request) -> str:
    """Revisions repeat after a restore, so the random stamps and the factor weights tell such states apart."""
    round, result = standings.round, standings.result
    stamps = round.stamp if round.closed else round.project.stamp, result.stamp
    state = round.revision, stamps, result.factor_weights, standings.freshness(), request.get_full_path()
    return f'"{store.digest(state)}"'


class Ranking(ResultEndpoint):
    @documented(
        "get_ranking", page_of(schemas.RankingRow, schemas.RankingPage), query=schemas.RankingQuery, also={304: None}
    )
    def get(self, request: Request) -> Response:
        """Poll with `If-None-Match` until `stale` is false. In a blind round, only for facilitators."""
        standings, query = self.read(schemas.RankingQuery)
        etag = _etag(standings, request)
        if etag in [tag.removeprefix("W/") for tag in parse_etags(request.headers.get("If-None-Match", ""))]:
            return Response(status=304, headers={"ETag": etag})
        method = query.setdefault("method", standings.setup.method)
        response = self.paged(
            selection.select_ranking(standings, **query),
            lambda index: standings.ranking_row(index, method),
            method=method,
            factor_weights=dict(zip(FACTORS, standings.factor_weights, strict=True)),
            **standings.freshness(),
        )
        response["ETag"] = etag
        return response


class Stability(ResultEndpoint):
    @documented("get_stability", page_of(schemas.StabilityRow, schemas.TopPage), query=schemas.SearchQuery)
    def get(self, request: Request) -> Response:
        """How far each rank could move. Computed after the ranking, and only when asked for."""
        standings, query = self.read(schemas.SearchQuery)
        analysis = analyses.analysis_of(standings, analyses.STABILITY)
        return self.paged(
            selection.select_ranking(standings, **query),
            lambda index: standings.identify(index) | analyses.stability_row(analysis, index),
            top_n=standings.setup.top_n,
            **_freshness(standings, analysis),
        )


class Conflicts(ResultEndpoint):
    @documented("list_conflicts", page_of(schemas.ConflictCell, schemas.ConflictPage), query=schemas.ConflictQuery)
    def get(self, request: Request) -> Response:
        """One entry per cell, the largest conflict first. A shared effect's severity is one cell."""
        standings, query = self.read(schemas.ConflictQuery)
        measure, ordering = query["measure"], query.get("ordering", "-value")
        rows = selection.matching(standings, query.get("search", ""), query.get("item", ""))
        cells = CellList(standings, np.flatnonzero(rows))
        values = cells.conflict(measure)
        places, wanted = np.arange(len(values)), np.ones(len(values), bool)
        if "factor" in query:
            wanted &= cells.factor == FACTORS.index(query["factor"])
        if "at_least" in query:
            wanted &= values >= query["at_least"]
        keys = (values if ordering.endswith("value") else places)[wanted]
        return self.paged(
            places[wanted][np.argsort(-keys if ordering.startswith("-") else keys, kind="stable")],
            lambda place: describe_cell(standings, cells[place], measure),
            measure=measure,
            **standings.freshness(),
        )


class DiscussNext(ResultEndpoint):
    @documented("list_discuss_next", page_of(schemas.AgendaEntry, schemas.TopPage), query=RoundPageQuery)
    def get(self, request: Request) -> Response:
        """Undecided disagreements: first those that hide a danger, then those that can change the outcome.

        Ranks are by `rpn`."""
        standings, _query = self.read(RoundPageQuery)
        agenda = insights.agenda_of(standings)
        return self.paged(
            range(len(agenda)),
            lambda place: insights.agenda_entry(standings, agenda, place),
            top_n=standings.setup.top_n,
            **standings.freshness(),
        )


class Agreement(ResultEndpoint):
    @documented("get_agreement", page_of(schemas.AgreementRow, schemas.ResultPage), query=RoundPageQuery)
    def get(self, request: Request) -> Response:
        standings, _query = self.read(RoundPageQuery)
        analysis = analyses.analysis_of(standings, analyses.AGREEMENT)
        rows = insights.agreement_rows(analysis, standings, Names(self.access))
        return self.paged(rows, dict, **_freshness(standings, analysis))


class Comparison(ResultEndpoint):
    @documented("compare_methods", page_of(schemas.ComparisonRow, schemas.TopPage), query=RoundPageQuery)
    def get(self, request: Request) -> Response:
        standings, _query = self.read(RoundPageQuery)
        comparison = insights.Comparison(standings)
        return self.paged(comparison.order, comparison.row, top_n=standings.setup.top_n, **standings.freshness())


class Movement(ResultEndpoint):
    @documented("compare_rounds", page_of(schemas.MovementRow, schemas.ResultPage), query=schemas.MovementQuery)
    def get(self, request: Request) -> Response:
        """How ranks and disagreement moved. Empty for round 1, unless it is compared with a baseline."""
        standings, query = self.read(schemas.MovementQuery)
        movement = insights.movement_of(
            self.access, standings, query.get("since"), baseline=query.get("baseline", False)
        )
        if movement is None:
            return self.paged([], dict, **standings.freshness())
        both = standings, movement.before
        freshness = standings.freshness() | {
            "stale": any(each.stale for each in both),
            "failed": any(each.failed for each in both),
        }
        return self.paged(standings.ranking().order, movement.row, **freshness)


def _step(step: engine.Step) -> dict[str, Any]:
    return vars(step) | {"rows": [[number(x) if isinstance(x, float) else x for x in row] for row in step.rows]}


class Explanation(ResultEndpoint):
    @documented("explain_rank", schemas.Explanation, query=schemas.MethodQuery)
    def get(self, request: Request, mode_id: int) -> Response:
        standings, query = self.read(schemas.MethodQuery)
        method = query.get("method", standings.setup.method)
        why = explanations.explain_rank(standings, Names(self.access), mode_id, method)
        fused = zip(FACTORS, why.explanation.cells, strict=True)
        return Response(
            standings.ranking_row(why.index, method)
            | _freshness(standings, why.without_analysis)
            | {
                "method": method,
                "effects": explanations.effects_of(standings, why.index),
                "steps": list(map(_step, why.explanation.steps)),
                "record_steps": list(map(_step, why.explanation.record_steps)),
                "fused": [{"factor": factor, **vars(cell)} for factor, cell in fused if cell],
                "rpn_distribution": [{"rpn": rpn, "chance": chance} for rpn, chance in why.distribution],
                "without_each_expert": why.without,
            }
        )


class Methods(Endpoint):
    @documented("list_methods", page_of(schemas.MethodDetail), query=PageQuery)
    def get(self, request: Request) -> Response:
        self.query(PageQuery)
        return self.paged(list(engine.METHODS.values()), schemas.MethodDetail().to_representation)
