"""Sorts what a file says by where it is stored: on a row, or on one of its shared effects."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS, Belief, format_belief
from assessments.beliefs.errors import quoted
from assessments.models import FailureMode
from assessments.models.rating import NO_OPINION
from assessments.services.grouping.planning import joined_reasons
from assessments.services.stored_beliefs import REASONS
from assessments.services.structure.severities import own_mean
from assessments.worksheets import TEAM_DECISION, SheetFailureMode, SheetRating
from documents.services.importing.effects import RowEffects, Slot, named
from documents.services.importing.matching import Match
from documents.services.importing.report import Report

Texts = dict[str, str]
# By (cell, the expert's name or TEAM_DECISION): the stored severity and its reason.
Severities = Mapping[tuple[int | None, str], tuple[str, str]]


@dataclass(eq=False)
class Target:
    """A row or, with `slot`, the effect at that place among the row's."""

    match: Match
    line: int
    # Where its ratings are today, if anywhere.
    cell: int | None
    slot: int | None = None
    effect: str = ""
    # By the expert's name, or TEAM_DECISION. Only what the file states: a blank cell leaves what is stored.
    said: dict[str, Texts] = field(default_factory=dict)
    # The rows of the file that have it.
    rows: list[Match] = field(default_factory=list)


class _Claim(NamedTuple):
    line: int
    belief: str
    reason: str
    on_row: bool


class Targets:
    def __init__(self, effects: RowEffects, speakers: set[str], stored: Severities, report: Report) -> None:
        self.effects, self.speakers, self.stored, self.report = effects, speakers, stored, report
        self._spellings: dict[int, tuple[Belief | None, str]] = {}
        self._shared: dict[Hashable, Target] = {}
        self._claims: dict[tuple[Target, str], list[_Claim]] = {}

    def of(self, matches: list[Match]) -> list[Target]:
        rows = {match.ref: self._row(match) for match in matches}
        for key, places in self.effects.places.items():
            line = self.effects.parts[key]
            said = [(name, texts) for name, texts in self._said(line) if texts.keys() & {"severity", REASONS[0]}]
            if said and not places and any(key in match.row.effect_keys for match in matches):
                message = _(
                    "Its rows have no effect %s here. If that was reworded, write its present text on this line."
                )
                self.report.error(message % quoted(line.effect), line.row, "effect")
            for target in dict.fromkeys(self._effect(match, at, rows[match.ref]) for match, at in places):
                for name, texts in said:
                    self._claim(target, name, line.row, texts, on_row=False)
        for (target, name), claims in self._claims.items():
            if texts := self._agreed(target, name, claims):
                target.said.setdefault(name, {}).update(texts)
        return [*rows.values(), *(each for each in self._shared.values() if each.said)]

    def spelling(self, belief: Belief | None) -> str:
        """By identity: the reader gives equal cells one object, and hashing its fractions is slow."""
        if (known := self._spellings.get(id(belief))) is None:
            known = self._spellings[id(belief)] = belief, format_belief(belief)
        return known[1]

    def _said(self, line: SheetFailureMode) -> Iterator[tuple[str, Texts]]:
        for name, rating in (*line.ratings.items(), (TEAM_DECISION, line.decision)):
            if rating and name in self.speakers and (texts := self._texts(rating, name != TEAM_DECISION)):
                yield name, texts

    def _texts(self, rating: SheetRating, may_abstain: bool) -> Texts:
        texts = dict(compress(zip(REASONS, rating.reasons, strict=True), rating.reasons)) if any(rating.reasons) else {}
        for at, belief in enumerate(rating.beliefs):
            if belief is not None:
                texts[FACTORS[at]] = self.spelling(belief)
            elif may_abstain and rating.no_opinion[at]:
                texts[FACTORS[at]] = NO_OPINION
        return texts

    def _row(self, match: Match) -> Target:
        row, slots = match.row, self.effects.slots.get(match.ref)
        own = Target(
            match, row.row, match.stored.pk if match.stored else None, said=dict(self._said(row)), rows=[match]
        )
        if slots is None:
            return own
        places = [0] if len(slots) == 1 and not row.effect else named(slots, row.effect)
        for name, texts in own.said.items():
            if not (severity := {key: texts.pop(key) for key in ("severity", REASONS[0]) if key in texts}):
                continue
            if _is_flat(match) or (len(places) == 1 and (row.effect or len(slots) == 1)):
                self._claim(self._effect(match, (places or [0])[0], own), name, row.row, severity, on_row=True)
            elif not self._repeats_the_worst(slots, name, severity):
                message = _(
                    "The effects of %(ref)s are each rated on their own, and this severity by %(name)s does not say "
                    "which it is for. Name one of them as the row's effect, or rate it on its own line of an export."
                )
                self.report.error(message % {"ref": match.ref, "name": quoted(name)}, row.row, "severity")
        own.said = {name: texts for name, texts in own.said.items() if texts}
        return own

    def _repeats_the_worst(self, slots: list[Slot], name: str, severity: Texts) -> bool:
        given = (self.stored.get((slot.cell, name), ("", "")) for slot in slots)
        belief, reason = max(given, key=lambda each: own_mean(each[0]))
        return severity.get("severity", belief) == belief and _holds(reason, severity.get(REASONS[0], ""))

    def _effect(self, match: Match, at: int, own: Target) -> Target:
        """A flat row holds its own severity. An archived row's is left out with the rest of its ratings."""
        if _is_flat(match) or (match.stored and match.stored.status != FailureMode.Status.ACTIVE):
            return own
        slot = self.effects.slots[match.ref][at]
        if slot.identity not in self._shared:
            self._shared[slot.identity] = Target(match, 0, slot.cell, at, slot.name)
        target = self._shared[slot.identity]
        target.rows.append(match)
        return target

    def _claim(self, target: Target, name: str, line: int, texts: Texts, *, on_row: bool) -> None:
        target.line = target.line or line
        claim = _Claim(line, texts.get("severity", ""), texts.get(REASONS[0], ""), on_row)
        self._claims.setdefault((target, name), []).append(claim)

    def _agreed(self, target: Target, name: str, claims: list[_Claim]) -> Texts:
        first, *others = [claim for claim in claims if claim.belief] or claims[:1]
        if other := next((claim for claim in others if claim.belief != first.belief), None):
            message = _(
                "%(name)s rates the effect %(effect)s %(here)s here and %(there)s in row %(row)s. Its rows share one "
                "severity, so write the same in both, or give this row an effect of its own."
            )
            words = {"name": quoted(name), "effect": quoted(target.effect), "here": other.belief, "there": first.belief}
            self.report.error(message % (words | {"row": first.line}), other.line, "severity")
            return {}
        # Grouping has gathered the reasons that the rows give one by one.
        reasons, known = [claim.reason for claim in claims], self.stored.get((target.cell, name), ("", ""))[1]
        is_known = all(claim.on_row and _holds(known, claim.reason) for claim in claims)
        reason = "" if is_known else joined_reasons(reasons)
        if len(reason) > limits.TEXT_LENGTH:
            self.report.error(
                _("The reasons for this effect's severity are too long together."), first.line, REASONS[0]
            )
        return {
            key: text for key, text in (("severity", first.belief), (REASONS[0], reason[: limits.TEXT_LENGTH])) if text
        }


def _is_flat(match: Match) -> bool:
    return match.stored is not None and not match.stored.effect_cells


def _holds(reasons: str, reason: str) -> bool:
    return joined_reasons([reasons, reason]) == reasons
