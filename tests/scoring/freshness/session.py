"""A project under random writes, whose tasks run late, out of order or not at all, and a reader who checks it."""

from unittest import mock

import numpy as np

from assessments.beliefs import FACTORS
from assessments.models.project import METHOD_KEYS
from assessments.services.setup import read_worksheet
from scoring.services import analyses, recompute, records, store
from scoring.services.cell_lists import CellList
from scoring.services.standings import Standings
from tests.scoring.freshness.from_nothing import assert_same, plan_inputs
from tests.scoring.freshness.invariants import check_tables
from tests.scoring.freshness.structure_writes import StructureWrites

ANALYSES = ("stability", "agreement", "without:d_topsis")


class Session(StructureWrites):
    def __init__(self, cast, random):
        self.cast, self.random = cast, random
        self.frozen, self.on_record, self.plans = {}, {}, {}
        self.used, self.slow_saves, self.downloaded = set(), [], {}
        self.catch_up()

    def call(self, method, route, body=None, *, by=None, **options):
        url = route if route.startswith("/") else f"/api/v1/projects/{self.cast.project_id}/{route}"
        response = getattr((by or self.cast.facilitator).api, method)(url, body, **options)
        assert response.status_code < 300 or (by and response.status_code == 409), (method, url, response.content)
        self.used.add(f"{method.upper()} {response.resolver_match.url_name}")
        return response.json() if response.content else None

    def pause(self):
        """In the middle of a write that is about to be undone. The tasks see a state that will not last."""
        self.run_and_check(self.random.choice([None, *[self.rank] * 3, *[self.analyse] * 2, self.run_slowly]))

    def rest(self):
        """After a write. A patch needs a result to start from, so the ranking often catches up."""
        check_tables(self.project)
        self.run_and_check(self.random.choice([None, None, *[self.rank] * 5, self.run_slowly, self.analyse]))
        if self.slow_saves and self.random.random() < 0.5:
            self.run_and_check(self.land)

    def run_and_check(self, tasks):
        if tasks:
            tasks()
            self.check(self.project.current_round)

    def rank(self):
        recompute.update_ranking(self.project.current_round_id)

    def analyse(self, round=None):
        for kind in ANALYSES:
            analyses.update_analysis((round or self.project.current_round).pk, kind)

    def run_slowly(self):
        """The tasks read the database now, and store what they found at some later `land`."""

        def held_back(save):
            return lambda *args, **kwargs: self.slow_saves.append(lambda: save(*args, **kwargs)) or True

        with (
            mock.patch.object(records, "save", held_back(records.save)),
            mock.patch.object(store, "save_arrays", held_back(store.save_arrays)),
        ):
            self.rank()
            self.analyse()

    def land(self):
        self.random.shuffle(self.slow_saves)
        while self.slow_saves:
            self.slow_saves.pop()()

    def catch_up(self):
        for round in self.project.rounds.all():
            recompute.update_ranking(round.pk)
            self.analyse(round)

    def finish(self):
        """Once the tasks have run, everything is current, in every round."""
        self.land()
        self.catch_up()
        for round in self.project.rounds.all():
            assert self.check(round) == {"ranking", *ANALYSES}
            if round.closed:
                assert self.record_of(round.number) == self.on_record[round.number]

    def check(self, round):
        """Returns which results said that they were current."""
        standings, method = Standings(round), self.random.choice(["", "", *METHOD_KEYS])
        answer = self.download_ranking(round, method)
        assert answer["stale"] == standings.stale
        if standings.stale:
            return set()
        expected, current = self.expected(round), {"ranking"}
        for field in expected.rows.dtype.names:
            assert_same(standings.rows[field], expected.rows[field], field)
        ranking = expected.ranking(method or expected.method)
        shown = [(row["failure_mode"], row["name"], row["rank"] or 0) for row in answer["results"]]
        assert shown == [(expected.ids[at], expected.names[expected.ids[at]], ranking.rank[at]) for at in ranking.order]
        assert_same([row["score"] for row in answer["results"]], ranking.score[ranking.order], "score")
        gaps = CellList(standings).conflict()
        assert_same(np.sort(gaps[~np.isnan(gaps)]), expected.gaps, "gaps")
        for kind in ANALYSES:
            if not (analysis := analyses.analysis_of(standings, kind)).stale:
                current.add(kind)
                for name, array in expected.analysis(kind).items():
                    assert_same(analysis.arrays[name], array, f"{kind}: {name}")
        if self.plans and round.pk == self.project.current_round_id:
            plan = self.call("get", f"plans/{max(self.plans)}/")
            assert not plan["stale"]
            assert plan["inputs_changed"] == (self.plans[plan["id"]] != plan_inputs(self.cast.project_id, expected))
        return current

    def record_of(self, number):
        """What a closed round shows of its worksheet, ratings and decisions."""
        worksheet = read_worksheet(self.project.rounds.get(number=number))
        fields = {"ratings/": ("failure_mode", *FACTORS), "decisions/": ("failure_mode", "effect", "factor", "belief")}
        shown = [
            str([each[field] for field in fields[route]])
            for route in fields
            for each in self.call("get", route, {"round": number, "page_size": 500})["results"]
        ]
        return worksheet, sorted(shown)

    def download_ranking(self, round, method):
        """As a client does that keeps what it was given until the ETag changes."""
        query = {"round": round.number, "method": method}
        etag, kept = self.downloaded.get((round.number, method), ("", None))
        response = self.cast.facilitator.call("get", "ranking/", query, headers={"If-None-Match": etag})
        if response.status_code != 304:
            kept = response.json()
            self.downloaded[round.number, method] = response["ETag"], kept
        return kept
