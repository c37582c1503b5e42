"""Warnings that travel with a score, stored as bits."""

from dataclasses import dataclass

from scoring.engine.wording import gettext_noop

UNRATED = 1
HIGH_SEVERITY = 2
TOTAL_CONFLICT = 4
MINORITY_OUTCOME = 8
PARTIAL = 16
INCOMPLETE = 32
TRUNCATED = 64
PRIORITY_UNDERSTATED = 128
FAR_FROM_MAJORITY = 256
BASELINE = 512


@dataclass(frozen=True)
class FlagInfo:
    key: str
    bit: int
    label: str
    explanation: str
    # The methods that can raise it, unless all can.
    methods: tuple[str, ...] = ()


_FUSING = ("mvrpn", "mvrpn_spread", "cfrpn")


FLAGS = {
    flag.key: flag
    for flag in (
        FlagInfo(
            "unrated",
            UNRATED,
            gettext_noop("Not fully rated"),
            gettext_noop("One of the factors has no rating that counts, so there is no score or rank yet."),
        ),
        FlagInfo(
            "high_severity",
            HIGH_SEVERITY,
            gettext_noop("High severity"),
            gettext_noop(
                "An expert or a team decision allows for severity 9 or 10 (on a shorter scale, the top level). "
                "Review it even if the score is low."
            ),
        ),
        FlagInfo(
            "total_conflict",
            TOTAL_CONFLICT,
            gettext_noop("Experts do not overlap"),
            gettext_noop(
                "On at least one factor there is no level that all the experts allow, so this method could not "
                "combine their ratings and used an average."
            ),
            _FUSING,
        ),
        FlagInfo(
            "minority_outcome",
            MINORITY_OUTCOME,
            gettext_noop("Score fits no expert"),
            gettext_noop(
                "A combined value is more than one level above or below every expert's own, because they overlap "
                "only on levels that they find unlikely. Discuss it before relying on the score."
            ),
            _FUSING,
        ),
        FlagInfo(
            "partial",
            PARTIAL,
            gettext_noop("An expert left a gap"),
            gettext_noop(
                "An expert has no rating that counts for one of the factors, so the others' average stands in for it."
            ),
            ("am_rpn",),
        ),
        FlagInfo(
            "incomplete",
            INCOMPLETE,
            gettext_noop("Score may be too low"),
            gettext_noop(
                "A rating puts less than its whole share on the scale. This method drops the missing part and "
                "lowers the value sharply, so the risk may be understated."
            ),
            ("d_topsis",),
        ),
        FlagInfo(
            "truncated",
            TRUNCATED,
            gettext_noop("Only ten experts count"),
            gettext_noop(
                "More than ten experts rated a factor, and only the ten with the most weight (among equals, the last "
                "on the roster) were used. This method would give the others almost no say."
            ),
            ("d_topsis",),
        ),
        FlagInfo(
            "priority_understated",
            PRIORITY_UNDERSTATED,
            gettext_noop("Treat as high priority"),
            gettext_noop(
                "The averages do not give the highest priority, but the experts' ratings do: at least half of the "
                "team each reach it on their own, or its chance is a half or more. The row counts with those of the "
                "highest priority until the team has settled its ratings."
            ),
        ),
        FlagInfo(
            "far_from_majority",
            FAR_FROM_MAJORITY,
            gettext_noop("Most experts rate it otherwise"),
            gettext_noop(
                "This method puts a factor more than two levels from the middle expert's rating, so the score does "
                "not reflect what most of the team said. Discuss it before relying on the score."
            ),
        ),
        FlagInfo(
            "baseline",
            BASELINE,
            gettext_noop("From the starting point"),
            gettext_noop(
                "On at least one factor the team has neither rated nor decided, so the rating from the imported "
                "worksheet stands."
            ),
        ),
    )
}


def flag_names(bits: int) -> list[str]:
    return [flag.key for flag in FLAGS.values() if bits & flag.bit]
