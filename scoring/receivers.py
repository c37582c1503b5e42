"""What scoring does when `assessments`, which cannot import it, signals."""

from collections.abc import Collection
from typing import Any

from assessments.models import Round
from scoring import queueing
from scoring.services import store
from scoring.services.planning import action_ids, plans


def on_project_changed(round_id: int, **kwargs: Any) -> None:
    queueing.queue_ranking(round_id)


def on_undoing_round(round: Round, **kwargs: Any) -> list[str]:
    return plans.resting_on(round)


def on_deleting_rounds(round_ids: Collection[int], **kwargs: Any) -> None:
    store.hold_results(round_ids)


def on_migrated(**kwargs: Any) -> None:
    action_ids.retire_action_ids()
