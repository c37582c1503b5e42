"""What a round that re-rates only some rows takes in."""

from collections.abc import Iterable

from assessments.models import Round


def widen_scope(round: Round, mode_ids: Iterable[int]) -> None:
    """A row that joins the worksheet, or gains an effect, needs rating even in such a round."""
    if round.scope and not round.closed:
        round.scope = list(dict.fromkeys([*round.scope, *mode_ids]))
        round.save(update_fields=["scope"])
