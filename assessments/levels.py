"""The standard wording of the rating levels. A project may replace it."""

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

# The failure rates are those commonly used for a 1-10 occurrence scale (tabulated in Yang et al. 2011, Table 1).
STANDARD = {
    "severity": [
        _("No effect that anyone could notice"),
        _("A blemish that few would notice"),
        _("A small annoyance; everything still works"),
        _("An annoyance that most would notice"),
        _("A secondary function works poorly"),
        _("A secondary function is lost"),
        _("The main function works poorly"),
        _("The main function is lost; nobody is in danger"),
        _("Endangers people or breaks a regulation, with warning"),
        _("Endangers people or breaks a regulation, without warning"),
    ],
    "occurrence": [
        _("Practically ruled out: 1 in 1,500,000 or fewer"),
        _("Very rare: about 1 in 150,000"),
        _("Rare: about 1 in 15,000"),
        _("Seen once in a while: about 1 in 2,000"),
        _("Occasional: about 1 in 400"),
        _("Regular: about 1 in 80"),
        _("Frequent: about 1 in 20"),
        _("Very frequent: about 1 in 8"),
        _("Persistent: about 1 in 3"),
        _("To be expected: 1 in 2 or more"),
    ],
    "detection": [
        _("Always caught, or made impossible by design"),
        _("Caught at the source by a proven automatic check"),
        _("Very likely caught before it moves on"),
        _("Likely caught by a later check"),
        _("Caught a little more often than not"),
        _("Missed a little more often than not"),
        _("Likely missed: it takes an alert person"),
        _("Very likely missed: spot checks only"),
        _("Found only by luck"),
        _("Nothing checks for it"),
    ],
}

IMPORTANCE_SCALE = 7
IMPORTANCE = [
    _("Hardly matters"),
    _("Matters little"),
    _("Matters somewhat"),
    _("Matters"),
    _("Matters quite a lot"),
    _("Matters a lot"),
    _("Matters most"),
]


def wording(scale: int, custom: dict[str, list[str]]) -> dict[str, list[str]]:
    """Each factor's wording from level 1 up. A shorter scale takes evenly spaced lines of the standard."""
    picks = [round(level * 9 / (scale - 1)) for level in range(scale)]
    return {
        factor: custom.get(factor) or [gettext(lines[pick]) for pick in picks] for factor, lines in STANDARD.items()
    }
