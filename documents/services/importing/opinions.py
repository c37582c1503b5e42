"""The ratings and team decisions that an import adds and changes."""

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS, Belief, format_belief
from assessments.models import Decision, Event, FailureMode, Round
from assessments.models.rating import NO_OPINION
from assessments.services.bulk_ratings import BLANK, store_ratings
from assessments.services.changes import Change
from assessments.services.stored_beliefs import RATING_TEXTS, REASONS, is_opinion
from assessments.worksheets import SheetRating, Worksheet
from documents.services.importing.experts import Seat
from documents.services.importing.matching import Match
from documents.services.importing.report import ROWS_SHOWN, Report
from documents.services.importing.settings import is_from_earlier_round
from fmea_site.core.database import insert_rows

_DECISIONS_PER_QUERY = 500


class OpinionChanges:
    """Keyed by a failure mode's ID and an expert's name, since new ones have no id yet."""

    def __init__(
        self, round: Round, sheet: Worksheet, matches: list[Match], seats: dict[str, Seat], report: Report
    ) -> None:
        self.round, self.report = round, report
        self.ratings: dict[tuple[str, str], dict[str, str]] = {}
        self.decisions: list[tuple[str, str, str, str, Decision | None]] = []
        self._seats = {name: seat for name, seat in seats.items() if not seat.left_out}
        self._spellings: dict[int, tuple[Belief | None, str]] = {}
        self._gained = 0
        self._is_old = is_from_earlier_round(sheet, round.project)
        self._is_export = sheet.export is not None and not sheet.export.is_rating_sheet
        # Handing in an unchanged rating keeps one that was carried over from the last round. An export merely lists it.
        self._confirms = not (self._is_old or self._is_export)
        known = [seat.member for seat in self._seats.values() if seat.member]
        rows = round.ratings.filter(member__in=known).values_list("failure_mode", "member", *RATING_TEXTS)
        self._stored = {row[:2]: row[2:] for row in rows.iterator(5000)}
        answered = round.ratings.filter(member__in=known, done=True).values_list("failure_mode", "member")
        self._answered = set(answered) if self._is_old else set()
        self._decided = {(each.failure_mode_id, each.factor): each for each in round.decisions.all()}
        self._scope = set(round.scope)
        for match in matches:
            self._plan(match)
        limits.check_ratings(round.rating_count + self._gained)

    def _spelling(self, belief: Belief | None) -> str:
        """By identity: the reader gives equal cells one object, and hashing its fractions is slow."""
        if id(belief) not in self._spellings:
            self._spellings[id(belief)] = belief, format_belief(belief)
        return self._spellings[id(belief)][1]

    def _texts(self, rating: SheetRating) -> dict[str, str]:
        """Only what the file states: a blank or unreadable cell leaves what is stored."""
        texts = {field: reason for field, reason in zip(REASONS, rating.reasons, strict=True) if reason}
        for factor, belief, abstains in zip(FACTORS, rating.beliefs, rating.no_opinion, strict=True):
            if belief or abstains:
                texts[factor] = self._spelling(belief) or NO_OPINION
        return texts

    def _plan(self, match: Match) -> None:
        mode, tally = match.stored, self.report.summary["ratings"]
        is_archived = mode is not None and mode.status != FailureMode.Status.ACTIVE
        is_out_of_scope = mode is not None and bool(self._scope) and mode.pk not in self._scope
        held_back = outdated = False
        for name, rating in match.row.ratings.items():
            if name not in self._seats or not (texts := self._texts(rating)):
                continue
            member = self._seats[name].member
            stored = self._stored.get((mode.pk, member.pk)) if mode and member else None
            old = stored or BLANK
            new = tuple(texts.get(field, text) for field, text in zip(RATING_TEXTS, old, strict=True))
            if new == old:
                tally.unchanged += 1
                if not self._confirms:
                    continue
            elif is_archived or is_out_of_scope or self.round.closed:
                held_back = True
            elif stored and mode and member and self._is_outdated(mode.pk, member.pk):
                outdated = True
                continue
            else:
                tally.added += stored is None
                tally.updated += stored is not None
                self._gained += sum(map(is_opinion, new[:3])) - sum(map(is_opinion, old[:3]))
                if stored and mode:
                    self._show_edit(mode, name, old, new)
            if not (is_archived or is_out_of_scope or self.round.closed):
                self.ratings[match.ref, name] = texts
        if match.row.decision and not is_archived and not self.round.closed:
            self._plan_decisions(match, match.row.decision)
        if is_archived:
            message = _("%s is archived and stays so. To rate it, restore it on the worksheet first.")
            self.report.warn(message % match.ref, match.row.row)
        elif held_back and not self.round.closed:
            message = _("%s is not being re-rated in this round, so its ratings cannot change.")
            self.report.error(message % match.ref, match.row.row, "severity")
        if outdated:
            self._refuse_outdated(match)
        if mode is None and len(self.report.additions) < ROWS_SHOWN:
            self._show_addition(match)

    def _is_outdated(self, mode_id: int, member_id: int) -> bool:
        """A rating sheet may come in a round late, unless its expert has answered in this round since."""
        return self._is_old and (self._is_export or (mode_id, member_id) in self._answered)

    def _refuse_outdated(self, match: Match) -> None:
        message = _(
            "The file is from an earlier round, and would replace what round %(now)s holds for %(ref)s. "
            "Make your changes in an export of round %(now)s."
        )
        self.report.error(message % {"ref": match.ref, "now": self.round.number}, match.row.row, "severity")

    def _plan_decisions(self, match: Match, decided: SheetRating) -> None:
        tally = self.report.summary["decisions"]
        for factor, belief, reason in zip(FACTORS, decided.beliefs, decided.reasons, strict=True):
            if belief is None:
                continue
            text = self._spelling(belief)
            old = self._decided.get((match.stored.pk, factor)) if match.stored else None
            if old and old.belief == text and reason in ("", old.reason):
                tally.unchanged += 1
                continue
            if old and self._is_old:
                self._refuse_outdated(match)
                continue
            tally.added += not (old and old.belief)
            tally.updated += bool(old and old.belief)
            self.decisions.append((match.ref, factor, text, reason or _("Imported from a worksheet."), old))

    def _show_edit(self, mode: FailureMode, name: str, old: tuple[str, ...], new: tuple[str, ...]) -> None:
        if len(self.report.edits) < 2 * ROWS_SHOWN:
            triples = zip(RATING_TEXTS, old, new, strict=True)
            changes = [{"field": field, "old": a[:300], "new": b[:300]} for field, a, b in triples if a != b]
            self.report.edits.append({"ref": mode.ref, "name": mode.name, "expert": name, "changes": changes})

    def _show_addition(self, match: Match) -> None:
        row = match.row
        given: list[list[Belief | None]] = [[each.beliefs[at] for each in row.ratings.values()] for at in range(3)]
        self.report.additions.append(
            {"row": row.row, "ref": match.ref}
            | {field: getattr(row, field)[:300] for field in ("item", "name", "effect", "cause")}
            | {factor: list(map(self._spelling, beliefs)) for factor, beliefs in zip(FACTORS, given, strict=True)}
        )

    def store(self, change: Change, mode_ids: dict[str, int], member_ids: dict[str, int]) -> None:
        store_ratings(change, {(mode_ids[ref], member_ids[name]): texts for (ref, name), texts in self.ratings.items()})
        round, actor, now = self.round, change.access.member.pk, timezone.now()
        replaced = [old.pk for *_values, old in self.decisions if old]
        for start in range(0, len(replaced), _DECISIONS_PER_QUERY):
            round.decisions.filter(pk__in=replaced[start : start + _DECISIONS_PER_QUERY]).delete()
        rows, events = [], []
        for ref, factor, belief, reason, old in self.decisions:
            rows.append((round.pk, mode_ids[ref], factor, belief, reason, actor, now, change.revision))
            was = (old.belief, old.reason) if old else ("", "")
            changes = [
                each for each in zip(("belief", "reason"), was, (belief, reason), strict=True) if each[1] != each[2]
            ]
            verb = Event.Verb.CHANGED if was[0] else Event.Verb.ADDED
            kind = Event.Kind.DECISION.value
            events.append((round.project_id, round.pk, now, actor, mode_ids[ref], kind, verb.value, factor, changes))
        fields = [
            "round_id",
            "failure_mode_id",
            "factor",
            "belief",
            "reason",
            "decided_by_id",
            "decided_at",
            "revision",
        ]
        insert_rows(Decision, fields, rows)
        fields = ["project_id", "round_id", "at", "actor_id", "failure_mode_id", "kind", "verb", "topic", "changes"]
        insert_rows(Event, fields, events)
