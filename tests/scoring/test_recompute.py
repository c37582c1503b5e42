import random
from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from assessments.beliefs import FACTORS
from assessments.models import Project, Rating
from assessments.services import discussion, failure_modes, members, rounds
from scoring import engine
from scoring.models import Result
from scoring.services import recompute, records, store
from scoring.services.standings import Standings

BELIEFS = ["1", "7", "8", "10", "6-8", "3:40% 4:60%", "7:60%", "7:80% other:20%", "?", ""]


def stored(cast):
    return store.header(cast.facilitator.access.round, Result.RANKING)


def random_change(cast, generator, experts):
    access = cast.facilitator.access
    modes = list(cast.project.failure_modes.all())
    mode = generator.choice([each for each in modes if each.status == "active"])
    step, factor = generator.randrange(14), generator.choice(FACTORS)
    if step < 6:
        generator.choice(experts).rate(mode, *generator.choices(BELIEFS, k=3))
    elif step == 6:
        generator.choice(experts).call("post", "ratings/", {"ratings": [{"ref": mode.ref, factor: "2-9"}]}, expect=200)
    elif step == 7:
        discussion.decide(access, mode.pk, factor, belief=generator.choice(BELIEFS[:7]), reason="Test")
    elif step == 8:
        for decision in discussion.decisions_of(access.round).filter(failure_mode__status="active")[:1]:
            discussion.withdraw_decision(access, decision.failure_mode_id, decision.factor)
    elif step == 9:
        failure_modes.take_step(access, generator.choice(modes).pk, generator.choice(["archive", "restore"]))
        cast.add_mode("Added")
    elif step == 10:
        failure_modes.move_failure_mode(access, mode.pk, generator.randint(1, 5))
    elif step == 11:
        weight = {f"{factor}_weight": generator.choice(["0", "0.5", "1"])}
        members.update_member(access, generator.choice(experts).member_id, **weight)
    elif step == 12:
        cast.configure(conflict_level=generator.randint(1, 10))
    else:
        cast.close()
        rounds.start_round(access)


@pytest.mark.parametrize("seed", range(4))
def test_patching_the_last_result_equals_a_full_recompute(cast, seed):
    generator, experts = random.Random(seed), [cast.expert, cast.other_expert, cast.join("Expert 3")]
    for _ in range(25):
        for _ in range(generator.randint(1, 3)):
            random_change(cast, generator, experts)
        cast.queue.run()
        round = cast.facilitator.access.round
        patched = Standings(round)
        assert not patched.stale

        roster = list(cast.project.members.filter(rates=True))
        said = {(each.failure_mode_id, each.member_id): each.beliefs for each in round.ratings.all()}
        decided = {(each.failure_mode_id, each.factor): each.belief for each in round.decisions.all()}
        ids = list(cast.project.failure_modes.filter(status="active").values_list("id", flat=True))
        full = engine.score_rows(
            engine.Panel.build(
                [[said.get((mode, member.pk)) for member in roster] for mode in ids],
                weights=np.array([member.weights for member in roster], float).T,
                decisions=[[decided.get((mode, factor)) for factor in FACTORS] for mode in ids],
                conflict_level=cast.project.conflict_level,
            )
        )
        for field in full.dtype.names:
            if full[field].dtype.kind == "f":
                np.testing.assert_allclose(patched.rows[field], full[field], atol=1e-10, err_msg=field)
            else:
                np.testing.assert_array_equal(patched.rows[field], full[field], err_msg=field)


def test_one_changed_rating_scores_one_failure_mode_and_a_comment_none(cast, monkeypatch):
    cast.rate_all()
    cast.queue.run()
    scored, score_rows = [], engine.score_rows
    monkeypatch.setattr(engine, "score_rows", lambda panel: scored.append(panel.modes) or score_rows(panel))
    cast.expert.rate(cast.leak, 1, 1, 1)
    cast.queue.run()
    discussion.add_comment(cast.facilitator.access, cast.leak.pk, "severity", "Low?")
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
    round_id, score_rows = cast.project.current_round_id, engine.score_rows

    def overtaken(panel):
        monkeypatch.setattr(engine, "score_rows", score_rows)
        cast.expert.rate(cast.leak, 8, 6, 5)
        recompute.update_ranking(round_id)
        return score_rows(panel)

    monkeypatch.setattr(engine, "score_rows", overtaken)
    recompute.update_ranking(round_id)
    answer = cast.facilitator.get("ranking/")
    assert (answer["stale"], answer["results"][0]["score"]) == (False, 240)


def test_a_patch_is_not_laid_over_a_result_that_was_redone_with_other_weights(cast, monkeypatch):
    cast.rate_all()
    cast.queue.run()
    round_id, score_rows = cast.project.current_round_id, engine.score_rows
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="0")
    slow_save = []
    with monkeypatch.context() as patch:
        patch.setattr(records, "save", lambda *args, **kwargs: slow_save.append((args, kwargs)) or True)
        recompute.update_ranking(round_id)
    members.update_member(cast.facilitator.access, cast.expert.member_id, occurrence_weight="1")

    def slow_run_lands_now(panel):
        monkeypatch.setattr(engine, "score_rows", score_rows)
        [(args, kwargs)] = slow_save
        assert records.save(*args, **kwargs)
        return score_rows(panel)

    monkeypatch.setattr(engine, "score_rows", slow_run_lands_now)
    recompute.update_ranking(round_id)
    answer = cast.facilitator.get("ranking/")
    assert (answer["stale"], answer["results"][0]["score"]) == (False, 150)


def test_a_failed_run_shows_as_failed_keeps_the_last_ranking_and_recovers(cast, monkeypatch):
    cast.rate_all()
    cast.queue.run()
    cast.expert.rate(cast.leak, 8, 6, 5)
    with monkeypatch.context() as patch:
        patch.setattr(engine, "score_rows", lambda panel: 1 / 0)
        cast.queue.run()
    answer = cast.facilitator.get("ranking/")
    assert (answer["failed"], answer["stale"], answer["results"][0]["score"]) == (True, True, 150)
    assert "Computing the ranking failed" in cast.facilitator.page("ranking").text

    Result.objects.update(failed_at=timezone.now() - store.RETRY_FAILED_AFTER)
    answer = cast.facilitator.settled("ranking/")
    assert (answer["failed"], answer["results"][0]["score"]) == (False, 240)


def test_the_page_warns_when_the_ranking_has_been_behind_for_a_while(cast):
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
