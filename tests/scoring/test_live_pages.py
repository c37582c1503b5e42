"""A live page costs the same however many look at it, and however many rounds there were."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.services import rounds
from scoring.views import charts


def test_the_ranking_is_drawn_once_for_all_and_again_when_it_changes(cast, monkeypatch):
    cast.rate_all()
    cast.reveal()
    cast.configure(description="With a stamp that no other test has drawn")
    cast.facilitator.settled("stability/")
    drawn, draw = [], charts.ranking_bars
    monkeypatch.setattr(charts, "ranking_bars", lambda *arguments: drawn.append(1) or draw(*arguments))
    assert all("150.0" in person.page("ranking").text for person in (cast.expert, cast.other_expert, cast.expert))
    assert len(drawn) == 1
    cast.other_expert.rate(cast.leak, 8, 2, 5)
    cast.queue.run()
    assert "75.0" in cast.expert.page("ranking").text
    assert "Seal leaks" not in cast.expert.page("ranking", search="Shaft").text


def test_the_ranking_page_does_no_more_after_many_rerating_rounds(cast):
    cast.rate_all()
    counts = {}
    for number in range(2, 12):
        cast.close()
        rounds.start_round(cast.facilitator.access, failure_modes=[cast.leak.pk], after_actions=True)
        if number in (2, 11):
            cast.facilitator.settled("stability/")
            cast.facilitator.page("ranking")
            cast.expert.rate(cast.leak, 7, 1, number % 10)
            cast.queue.run()
            with CaptureQueriesContext(connection) as queries:
                assert "150.0 before actions" in cast.facilitator.page("ranking").text
            counts[number] = len(queries)
    assert counts[11] == counts[2]
