"""The large part of a live result page is drawn once for all who look at the same thing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.utils.translation import get_language

from assessments.services.access import Access
from assessments.services.setup import StampedCache
from scoring.services.standings import Standings

_drawn = StampedCache(64)


@dataclass(frozen=True)
class Drawing:
    """For `{% shared %}`. What is inside may rest on the results, the address and the viewer's role, and on no more."""

    key: tuple[Any, ...]
    stamp: tuple[Any, ...]
    context: Callable[[], dict[str, Any]]

    def html(self, draw: Callable[[dict[str, Any]], str]) -> str:
        return _drawn.get(self.key, self.stamp, lambda: draw(self.context()))


def drawing_of(
    request: HttpRequest, access: Access, standings: Standings, context: Callable[[], dict[str, Any]], *more: Any
) -> Drawing:
    """`context` is called only if it must be drawn. `more` names whatever else it shows."""
    result = standings.result
    key = request.get_full_path(), access.facilitates, access.rates, get_language()
    stamp = access.project.stamp, result.stamp, result.basis, result.factor_weights, standings.stale, *more
    return Drawing(key, stamp, context)


def with_key(line: dict[str, Any], view: object) -> dict[str, Any]:
    """`drawn` names all of a table's line but its rank, which moves when other lines change. For `{% kept %}`."""
    return line | {"drawn": repr((view, line | {"rank": None}))}
