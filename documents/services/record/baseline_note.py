"""The sentence under a form that says which of its ratings are not the team's."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

_MOST_LISTED = 100


def baseline_note(rows: Iterable[tuple[str, Sequence[str]]], factors: int) -> str:
    """From each row's ID and its factors that rest on the baseline. Empty if none does."""
    rows, letters = list(rows), {"severity": _("S"), "occurrence": _("O"), "detection": _("D")}
    if not (resting := [(ref, names) for ref, names in rows if names]):
        return ""
    if all(len(names) == factors for _ref, names in rows):
        return _("All ratings are those of the imported worksheet. The team has not rated.")
    listed = [
        ref if len(names) == factors else f"{ref} ({', '.join(letters[name] for name in names)})"
        for ref, names in resting[:_MOST_LISTED]
    ]
    if more := len(resting) - len(listed):
        listed.append(_("and %s more rows") % f"{more:,}")
    return _("Ratings of the imported worksheet stand where the team has not rated: %s.") % "; ".join(listed)
