from datetime import timedelta

from django.utils import timezone

from assessments.models import Project, Rating
from assessments.services import comments, members
from scoring import engine
from scoring.engine import effects
from scoring.models import Result
from scoring.services import recompute, records, store


def stored(cast):
    return store.header(cast.facilitator.access.round, Result.RANKING)


def test_one_changed_rating_scores_one_failure_mode_and_a_comment_none(cast, monkeypatch):
    cast.rate_all()
    cast.queue.run()
    scored, score_rows = [], effects.score_rows
    monkeypatch.setattr(effects, "score_rows", lambda panel, _methods: scored.append(panel.modes) or score_rows(panel))
    cast.expert.rate(cast.leak, 1, 1, 1)
    cast.queue.run()
    comments.add_comment(cast.facilitator.access, cast.leak.pk, "severity", "Low?")
    cast.queue.run()
    assert scored == [1, 0]
    assert stored(cast).revision == cast.project.revision


def test_a_write_queues_the_task_only_once_it_has_committed(cast, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        cast.expert.rate(cast.leak, 1, 1, 1)
        assert not cast.queue.jobs
    assert list(cast.queue.jobs) == [("scoring.update_ranking", (cast.project.current_round_id,))]


def test_reading_a_stale_ranking_queues_it_again(cast):
    cast.facilitator.get("ranking/")
    assert list(cast.queue.jobs) == [("scoring.update_ranking", (cast.project.current_round_id,))]


def test_a_slow_run_never_replaces_a_newer_result(cast, monkeypatch):
    cast.rate_all()
    round_id, score_rows = cast.project.current_round_id, effects.score_rows

    def overtaken(panel, _methods):
        monkeypatch.setattr(effects, "score_rows", score_rows)
        cast.expert.rate(cast.leak, 8, 6, 5)
        recompute.update_ranking(round_id)
        return score_rows(panel)

    monkeypatch.setattr(effects, "score_rows", overtaken)
    recompute.update_ranking(round_id)
    answer = cast.facilitator.get("ranking/")
    assert (answer["stale"], answer["results"][0]["score"]) == (False, 240)


def test_a_patch_is_not_laid_over_a_result_that_was_redone_with_other_weights(cast, monkeypatch):
    cast.rate_all()
    cast.queue.run()
    round_id, score_rows = cast.project.current_round_id, effects.score_rows
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="0")
    slow_save = []
    with monkeypatch.context() as patch:
        patch.setattr(records, "save", lambda *args, **kwargs: slow_save.append((args, kwargs)) or True)
        recompute.update_ranking(round_id)
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="1")

    def slow_run_lands_now(panel, _methods):
        monkeypatch.setattr(effects, "score_rows", score_rows)
        [(args, kwargs)] = slow_save
        assert records.save(*args, **kwargs)
        return score_rows(panel)

    monkeypatch.setattr(effects, "score_rows", slow_run_lands_now)
    recompute.update_ranking(round_id)
    answer = cast.facilitator.get("ranking/")
    assert (answer["stale"], answer["results"][0]["score"]) == (False, 150)


def test_a_failed_run_shows_as_failed_keeps_the_last_ranking_and_recovers(cast, monkeypatch):
    cast.rate_all()
    cast.queue.run()
    cast.expert.rate(cast.leak, 8, 6, 5)
    with monkeypatch.context() as patch:
        patch.setattr(effects, "score_rows", lambda panel, _methods: 1 / 0)
        cast.queue.run()
    answer = cast.facilitator.get("ranking/")
    assert (answer["failed"], answer["stale"], answer["results"][0]["score"]) == (True, True, 150)
    assert "Computing the ranking failed" in cast.facilitator.page("ranking").text

    Result.objects.update(failed_at=timezone.now() - store.RETRY_FAILED_AFTER)
    answer = cast.facilitator.settled("ranking/")
    assert (answer["failed"], answer["results"][0]["score"]) == (False, 240)


def test_the_page_warns_when_the_ranking_has_been_behind_for_a_while(fresh_cast):
    cast = fresh_cast
    cast.rate_all()
    assert "The ranking is behind" not in cast.facilitator.page("ranking").text
    earlier = timezone.now() - timedelta(seconds=30)
    Rating.objects.update(updated_at=earlier)
    cast.project.rounds.update(opened_at=earlier)
    Project.objects.update(changed_at=timezone.now())
    assert "The ranking is behind" in cast.facilitator.page("ranking").text


def test_records_of_another_engine_version_are_computed_again(cast, monkeypatch):
    cast.rate_all()
    cast.close()
    cast.queue.run()
    monkeypatch.setattr(engine, "ROW_VERSION", engine.ROW_VERSION + 1)
    assert cast.viewer.get("ranking/")["stale"]
    assert cast.viewer.settled("ranking/")["results"][0]["score"] == 150
