"""One edit under way: what its steps have made and touched, and the steps that undo them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import FailureMode, Project
from assessments.models.failure_mode import factors_rated_on
from assessments.services.bulk_ratings import store_ratings
from assessments.services.changes import Change
from assessments.services.failure_modes import fresh_refs
from assessments.services.ledger import Ledger
from assessments.services.save_order import UNORDERED
from assessments.services.scope import widen_scope
from assessments.services.sheet.outline import ACTIVE, MODELS, ROOT, Outline
from assessments.services.structure.upkeep import settle
from fmea_site.core.errors import Conflict

# Storing in bulk begins by reading all rows, which pays only for more than this.
FEW_RATINGS = 5


def is_provisional(key: str) -> bool:
    """The page names what it adds, as in `r~k3x9`, so that it can go on before it has the id."""
    return "~" in key


class Batch:
    def __init__(self, change: Change, known: dict[str, str]) -> None:
        self.change, self.access, self.known = change, change.access, known
        self.made: dict[str, str] = {}
        self.undo: list[dict[str, Any]] = []
        self.unsettled: set[int] = set()
        self.new_rows: list[int] = []
        # The caller's beliefs that are still to be stored, by row or stand-in.
        self.ratings: dict[int, dict[str, str]] = {}
        # By key, what was added and has not been changed since: a pasted block names each of these again and again.
        self.added: dict[str, Any] = {}
        self._outline: Outline | None = None
        self._counts: dict[Any, int] = {}

    @property
    def project(self) -> Project:
        return self.access.project

    @property
    def outline(self) -> Outline:
        self._outline = self._outline or Outline.of(self.project)
        return self._outline

    @cached_property
    def refs(self) -> Iterator[str]:
        """Checked as they are taken, since a pasted block may bring IDs of its own."""
        taken = self.project.failure_modes.order_by().values_list("ref", flat=True)
        return (ref for ref in fresh_refs(taken) if not self.has_ref(ref))

    def has_ref(self, ref: str) -> bool:
        # Excluding the empty one lets the database use the partial index.
        return self.project.failure_modes.filter(ref=ref).exclude(ref="").exists()

    def count(self, model: Any) -> int:
        """How many there are with the one that is being added."""
        self._counts[model] = (self._counts.get(model) or model.objects.filter(project=self.project).count()) + 1
        return self._counts[model]

    def real(self, key: str) -> str:
        return self.made.get(key) or self.known.get(key, key)

    def find(self, key: str, kinds: str, *, status: str = ACTIVE) -> Any:
        """One of another project is refused like one that has gone."""
        key = self.real(key)
        if key == ROOT or key[0] not in kinds:
            raise ValidationError(_("That cannot be done with this kind of cell."))
        if key in self.added:
            return self.added[key]
        if is_provisional(key):
            raise Conflict(_("What this belongs to was not saved."))
        wanted = {"status": status} if status else {}
        if node := MODELS[key[0]].objects.filter(project=self.project, pk=int(key[1:]), **wanted).first():
            return node
        raise Conflict(_("What this belongs to is not on the worksheet any more."))

    def settle(self) -> None:
        if self.unsettled:
            settle(self.change, self.unsettled)
        if self.new_rows:
            widen_scope(self.access.round, self.new_rows)
        self.unsettled, self.new_rows = set(), []

    def store_ratings(self) -> None:
        member = self.access.member
        if len(self.ratings) > FEW_RATINGS:
            store_ratings(self.change, {(cell, member.pk): values for cell, values in self.ratings.items()})
        elif self.ratings:
            ledger = Ledger(self.change, [(cell, member.pk) for cell in self.ratings])
            for cell, rated in FailureMode.with_stand_ins.in_bulk(self.ratings).items():
                factors = factors_rated_on(rated.status, rated.effect_cells, self.project.factors)
                ledger.revise(self.change, cell, member, factors, self.ratings[cell], UNORDERED)
            ledger.write()
        self.ratings = {}

    def flush(self) -> None:
        """At the end, and before a service that reads or changes positions itself."""
        self.store_ratings()
        self.settle()
        if self._outline:
            self._outline.save(self.project)
        self._outline = None
