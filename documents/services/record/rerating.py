"""Whether a done action has been followed up. Starting the round is not enough: someone must have rated the row."""

from collections import defaultdict

from django.db.models import F, Max, Q

from assessments.models import Action, Decision, Rating
from assessments.models.member import BASELINE
from assessments.services.worksheet import Row
from documents.services.findings import Findings
from fmea_site.core.database import batches

# Whoever is given only some of the factors never has a rating that is `done`.
_AFRESH = Q(done=True) | Q(member__assignments__factor__gt="", updated_at__gte=F("round__opened_at"))


class Rerating:
    def __init__(self, results: Findings) -> None:
        rounds = results.project.rounds.filter(number__lte=results.round.number)
        self.stated = results.ratings_after
        self.numbers = dict(rounds.values_list("id", "number"))
        followed = [entry for entry in results.actions if entry["action"].rerated_in_id in self.numbers]
        cells = {cell for entry in followed for row in entry["modes"] for cell in (row.id, *row.effect_cells)}
        # By row or stand-in: the last round in which it was rated or decided afresh.
        self.latest: dict[int, int] = defaultdict(int)
        opened = dict(rounds.values_list("id", "opened_at")) if cells else {}
        for some in batches(cells):
            wanted = {"round__in": list(self.numbers), "failure_mode__in": some}
            rated = Rating.objects.filter(_AFRESH, **wanted).exclude(member__role=BASELINE).values_list("failure_mode")
            self.latest.update(rated.annotate(Max("round__number")))
            decided = Decision.objects.filter(**wanted).exclude(belief="")
            for cell, round_id, at in decided.values_list("failure_mode", "round", "decided_at"):
                if at > opened[round_id]:
                    self.latest[cell] = max(self.latest[cell], self.numbers[round_id])

    def covers(self, action: Action, row: Row) -> bool:
        if (number := self.numbers.get(action.rerated_in_id or 0)) is None:
            return False
        return any(self.latest[cell] >= number for cell in (row.id, *row.effect_cells))

    def is_followed_up(self, action: Action, row: Row) -> bool:
        """Also where that was done before the FMEA was imported."""
        return self.covers(action, row) or (action.pk, row.id) in self.stated
