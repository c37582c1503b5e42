"""Decides which repeats can be joined with nothing lost and no score changed, and which the facilitator must settle."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic

from assessments import limits
from assessments.services.grouping.repeats import R, RepeatedEffect, RepeatedFailure, Repeats
from fmea_site.core.text import caseless


@dataclass
class Sorted(Generic[R]):
    """The parts of one text, as lots that can each become one. The first of a lot is the one that stays."""

    lots: list[list[R]]

    @property
    def kept_apart(self) -> bool:
        return all(lot[0].kept_apart for lot in self.lots)


@dataclass
class Plan:
    effects: list[Sorted[RepeatedEffect]]
    failures: list[Sorted[RepeatedFailure]]

    @property
    def effect_joins(self) -> list[list[RepeatedEffect]]:
        return [lot for each in self.effects for lot in each.lots if len(lot) > 1]

    @property
    def failure_joins(self) -> list[list[RepeatedFailure]]:
        return [lot for each in self.failures for lot in each.lots if len(lot) > 1]

    @property
    def effect_questions(self) -> list[Sorted[RepeatedEffect]]:
        return [each for each in self.effects if len(each.lots) > 1]

    @property
    def failure_questions(self) -> list[Sorted[RepeatedFailure]]:
        """Without those that the answer about one of their effects may settle too."""
        open_questions = [each for each in self.effect_questions if not each.kept_apart]
        lot_of = {effect: lot[0] for each in open_questions for lot in each.lots for effect in lot}

        def waits(failures: Sorted[RepeatedFailure]) -> bool:
            effects = (effect for lot in failures.lots for failure in lot for effect in failure.effects)
            asked = {lot_of[effect] for effect in effects if effect in lot_of}
            return len({effect.key for effect in asked}) < len(asked)

        return [each for each in self.failures if len(each.lots) > 1 and not waits(each)]


def plan_grouping(repeats: Repeats) -> Plan:
    effects = [Sorted(_effect_lots(each)) for each in repeats.effects]
    staying = {effect: lot[0] for each in effects for lot in each.lots for effect in lot}
    return Plan(effects, [Sorted(_failure_lots(each, staying)) for each in repeats.failures])


def joined_reasons(reasons: Iterable[str]) -> str:
    """Each once, on lines of its own."""
    joined = ""
    for reason in dict.fromkeys(reasons):
        if reason and f"\n{reason}\n" not in f"\n{joined}\n":
            joined = f"{joined}\n{reason}" if joined else reason
    return joined


def _effect_lots(effects: list[RepeatedEffect]) -> list[list[RepeatedEffect]]:
    lots = []
    for alike in _split(effects, lambda effect: effect.beliefs):
        alike.sort(key=lambda effect: not effect.stand_in)  # one that is shared already keeps its id and spelling
        lots += _respecting_choices(alike) if _reasons_fit(alike) else [[effect] for effect in alike]
    return lots


def _reasons_fit(effects: Sequence[RepeatedEffect]) -> bool:
    reasons = defaultdict(list)
    for effect in effects:
        for member, rating in effect.ratings.items():
            if rating.reason:
                reasons[member].append(rating.reason)
    decided = [effect.decision.reason for effect in effects if effect.decision]
    return all(len(joined_reasons(each)) <= limits.TEXT_LENGTH for each in (*reasons.values(), decided))


def _failure_lots(
    failures: list[RepeatedFailure], staying: dict[RepeatedEffect, RepeatedEffect]
) -> list[list[RepeatedFailure]]:
    """A joined failure has the effects of all, and its rows take the worst of them, the earlier on a tie.

    So no score changes if each failure has the same ratings among its effects, in the same order.
    """

    def effects_of(failure: RepeatedFailure) -> frozenset[RepeatedEffect]:
        return frozenset(staying.get(effect, effect) for effect in failure.effects)

    lots = []
    for alike in _split(failures, lambda failure: tuple(dict.fromkeys(each.beliefs for each in failure.effects))):
        kinds = _split(alike, effects_of)
        # Rows that differ in their effect alone could no longer be told apart.
        causes = Counter(
            text for kind in kinds for text in {caseless(cause.text) for failure in kind for cause in failure.causes}
        )
        effects = {effect for failure in alike for effect in effects_of(failure)}
        fits = max(causes.values(), default=0) <= 1 and len(effects) <= limits.EFFECTS_PER_FAILURE
        lots += [lot for kind in ([alike] if fits else kinds) for lot in _respecting_choices(kind)]
    return lots


def _respecting_choices(alike: list[R]) -> list[list[R]]:
    """Two that were kept apart stay so. A later repeat joins the first of them."""
    kept: list[R] = [part for part in alike if part.kept_apart]
    return [kept[:1] + [part for part in alike if not part.kept_apart]] + [[part] for part in kept[1:]]


def _split(parts: Iterable[R], key: Callable[[R], Hashable]) -> list[list[R]]:
    found = defaultdict(list)
    for part in parts:
        found[key(part)].append(part)
    return list(found.values())
