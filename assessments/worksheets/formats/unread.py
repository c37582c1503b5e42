"""Names what a file holds beside its cells, since an import leaves nothing out unsaid."""

from ..grid import Grid
from ..problems import column_letter

COMMENT, TEXT_BOX, PICTURE, FOOTNOTE = "comment", "text box", "picture", "footnote"
EMBEDDED, COVERED = "embedded file", "hidden value"
_LISTED = 10
_QUOTED_CHARACTERS = 40

Place = tuple[int, int]


class Unread:
    def __init__(self) -> None:
        self._places: dict[str, dict[Place | None, str]] = {}

    def add(self, kind: str, place: Place | None, text: str = "") -> None:
        quoted = " ".join(text[: 10 * _QUOTED_CHARACTERS].split())
        quoted = quoted if len(quoted) <= _QUOTED_CHARACTERS else quoted[: _QUOTED_CHARACTERS - 1] + "…"
        self._places.setdefault(kind, {}).setdefault(place, quoted)

    def note_in(self, grid: Grid) -> None:
        for kind, places in sorted(self._places.items()):
            first = sorted(places, key=lambda place: place or (-1, -1))[:_LISTED]
            listed = ", ".join(_named(place, places[place]) for place in first)
            more = f" and {len(places) - _LISTED:,} more" if len(places) > _LISTED else ""
            subject = f"A {kind}" if len(places) == 1 else kind.capitalize() + ("es" if kind == TEXT_BOX else "s")
            subject = subject.replace("A e", "An e") + (" under merged cells" if kind == COVERED else "")
            grid.notes.append(f"{subject} {'was' if len(places) == 1 else 'were'} not read: {listed}{more}.")


def _named(place: Place | None, text: str) -> str:
    name = f"{column_letter(place[1])}{place[0] + 1}" if place else "on the page"
    return f'{name} ("{text}")' if text else name
