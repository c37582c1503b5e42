"""Keeps a delayed save from replacing a later one, and an edit from building on a value that has changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import TypingTimes
from assessments.services.changes import Change
from fmea_site.core.errors import Conflict

Values = Mapping[str, Any]


@dataclass(frozen=True)
class SaveOrder:
    """`typed_at` is on the server's clock, and now by default. `was` holds the values that the edit started from."""

    typed_at: datetime | None = None
    was: Values = field(default_factory=dict)

    def admit(self, times: Mapping[str, float], present: Values, wanted: Values) -> dict[str, float]:
        """The fields' typing times once `wanted` is stored. Call it with the project locked."""
        now = timezone.now().timestamp()
        moment = now if self.typed_at is None else min(self.typed_at.timestamp(), now)
        # Repeating what is stored is always fine, so a save may be sent twice.
        differing = [name for name in wanted if wanted[name] != present[name]]
        # A time that lies ahead is from before the server's clock was put back.
        if any(moment < times.get(name, 0) <= now for name in differing):
            raise Conflict(_("A later value has been saved since this was typed."), current=dict(present))
        if differing and any(_differs(present[name], value) for name, value in self.was.items()):
            raise Conflict(_("It was changed elsewhere in the meantime."), current=dict(present))
        return {**times, **{name: max(moment, min(times.get(name, 0), now)) for name in wanted}}

    def admit_to(self, change: Change, target: str, present: Values, wanted: Values) -> None:
        """`admit`, for a `target` that does not hold its own typing times."""
        key = {"project": change.access.project, "target": target}
        stored = TypingTimes.objects.filter(**key).first() or TypingTimes(**key)
        stored.times = self.admit(stored.times, present, wanted)
        stored.save()


def _differs(stored: Any, seen: Any) -> bool:
    """A page shows a text with its own line ends."""
    if isinstance(stored, str) and isinstance(seen, str):
        return stored.strip().splitlines() != seen.strip().splitlines()
    return bool(stored != seen)


UNORDERED = SaveOrder()
