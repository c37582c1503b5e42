"""The ratings and team decisions that an import adds and changes."""

from functools import cache
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.beliefs.errors import quoted
from assessments.models import Decision, Event, FailureMode, Round
from assessments.services.bulk_ratings import UNSTORED, read_ratings, store_ratings
from assessments.services.changes import Change
from assessments.services.setup import read_worksheet
from assessments.services.stored_beliefs import RATING_TEXTS, opinions_in
from assessments.worksheets import TEAM_DECISION, Worksheet
from documents.services.importing.experts import Seat
from documents.services.importing.matching import Match
from documents.services.importing.modes import ModeChanges
from documents.services.importing.report import ROWS_SHOWN, Report
from documents.services.importing.settings import is_from_earlier_round
from documents.services.importing.targets import Severities, Target, Targets, Texts
from fmea_site.core.database import batches, insert_rows


class OpinionChanges:
    """Keyed by a target and an expert's name, since new ones have no id yet."""

    def __init__(
        self, round: Round, sheet: Worksheet, modes: ModeChanges, seats: dict[str, Seat], report: Report
    ) -> None:
        self.round, self.modes, self.report = round, modes, report
        self.ratings: dict[tuple[Target, str], Texts] = {}
        self.decisions: list[tuple[Target, str, str, str, Decision | None]] = []
        self._members = {name: seat.member and seat.member.pk for name, seat in seats.items() if not seat.left_out}
        self._baseline = next((name for name, seat in seats.items() if seat.is_baseline), "")
        self._gained = 0
        self._is_old = is_from_earlier_round(sheet, round.project)
        self._is_export = sheet.export is not None and not sheet.export.is_rating_sheet
        # Handing in an unchanged rating keeps one that was carried over from the last round. An export merely lists it.
        self._confirms = not (self._is_old or self._is_export)
        known = round.ratings.filter(member__in=[pk for pk in self._members.values() if pk])
        self._stored = read_ratings(known)
        self._decided: dict[tuple[int | None, str], Decision] = {
            (each.failure_mode_id, each.factor): each for each in round.decisions.all()
        }
        self._scope = set(round.scope)
        if self._scope:
            self._scope |= {
                cell for row in read_worksheet(round).rows if row.id in self._scope for cell in row.effect_cells
            }
        self._targets = Targets(modes.effects, {*self._members, TEAM_DECISION}, self._severities(), report)
        for target in self._targets.of(modes.matches):
            self._plan(target)
        for match in modes.new[:ROWS_SHOWN]:
            self._show_addition(match)
        limits.check_ratings(round.rating_count + self._gained)

    def _severities(self) -> Severities:
        if not self.modes.effects.slots:
            return {}
        names = {pk: name for name, pk in self._members.items()}
        said = {(cell, names[member]): (texts[0], texts[3]) for (cell, member), (*_rest, texts) in self._stored.items()}
        decided = ((cell, each) for (cell, factor), each in self._decided.items() if factor == "severity")
        return said | {(cell, TEAM_DECISION): (each.belief, each.reason) for cell, each in decided}

    def _plan(self, target: Target) -> None:
        match, tally, closed = target.match, self.report.summary["ratings"], self.round.closed
        is_archived = match.stored is not None and match.stored.status != FailureMode.Status.ACTIVE
        is_asked = not self._scope or target.cell in self._scope or any(row.stored is None for row in target.rows)
        is_shut = is_archived or closed or not is_asked
        # The same number beside another text does not say that its expert has read that text.
        confirms = self._confirms and not any(row.ref in self.modes.reworded for row in target.rows)
        held_back = outdated = False
        for name, texts in target.said.items():
            if name == TEAM_DECISION:
                continue
            stored = self._stored.get((target.cell, self._members[name]))
            _pk, answered, _marks, old = stored or UNSTORED
            new = tuple(map(texts.get, RATING_TEXTS, old))
            if new == old:
                tally.unchanged += 1
                if not confirms:
                    continue
            elif is_shut:
                held_back = True
            # A rating sheet may come in a round late, unless its expert has answered in this round since.
            elif stored and self._is_old and (self._is_export or answered):
                outdated = True
                continue
            else:
                tally.added += stored is None
                tally.updated += stored is not None
                self._gained += opinions_in(new) - opinions_in(old)
                if stored:
                    self._show_edit(target, name, old, new)
                if stored and not confirms:
                    texts = {field: b for field, a, b in zip(RATING_TEXTS, old, new, strict=True) if a != b}
            if not is_shut:
                self.ratings[target, name] = texts
        if TEAM_DECISION in target.said and not is_archived and not closed:
            self._plan_decisions(target, target.said[TEAM_DECISION])
        if is_archived:
            message = _("%s is archived and stays so. To rate it, restore it on the worksheet first.")
            self.report.warn(message % match.ref, target.line)
        elif held_back and not closed:
            message = _("%s is not being re-rated in this round, so its ratings cannot change.")
            self.report.error(message % _called(target), target.line, "severity")
        if outdated:
            self._refuse_outdated(target)

    def _refuse_outdated(self, target: Target) -> None:
        message = _(
            "The file is from an earlier round, and would replace what round %(now)s holds for %(ref)s. "
            "Make your changes in an export of round %(now)s."
        )
        self.report.error(message % {"ref": _called(target), "now": self.round.number}, target.line, "severity")

    def _plan_decisions(self, target: Target, texts: Texts) -> None:
        tally = self.report.summary["decisions"]
        for factor in (factor for factor in FACTORS if factor in texts):
            text, reason = texts[factor], texts.get(f"{factor}_reason", "")
            old = self._decided.get((target.cell, factor))
            if old and old.belief == text and reason in ("", old.reason):
                tally.unchanged += 1
                continue
            if old and old.lapsed == text and not self._is_old:
                message = _("The decision on the %(factor)s of %(ref)s has lapsed since the actions, and is left out.")
                self.report.warn(message % {"factor": factor, "ref": _called(target)}, target.line, factor)
                continue
            if old and self._is_old:
                self._refuse_outdated(target)
                continue
            tally.added += not (old and old.belief)
            tally.updated += bool(old and old.belief)
            self.decisions.append((target, factor, text, reason or _("Imported from a worksheet."), old))

    def _show_edit(self, target: Target, name: str, old: tuple[str, ...], new: tuple[str, ...]) -> None:
        if len(self.report.edits) < 2 * ROWS_SHOWN:
            triples, mode = zip(RATING_TEXTS, old, new, strict=True), target.match.stored or target.match.row
            changes = [{"field": field, "old": a[:300], "new": b[:300]} for field, a, b in triples if a != b]
            about = {"cause": mode.cause[:300]} if target.slot is None else {"effect": target.effect[:300]}
            self.report.edits.append({"ref": mode.ref, "name": mode.name, **about, "expert": name, "changes": changes})

    def _show_addition(self, match: Match) -> None:
        row, spelling = match.row, self._targets.spelling
        effects = [self.modes.effects.parts[key] for key in row.effect_keys]
        self.report.additions.append(
            {"row": row.row, "ref": match.ref}
            | {field: getattr(row, field)[:300] for field in ("item", "name", "effect", "cause")}
            | {
                factor: [spelling(each.beliefs[at]) for line in lines for each in line.ratings.values()]
                for at, (factor, lines) in enumerate(zip(FACTORS, (effects or [row], [row], [row]), strict=True))
            }
        )

    def store(self, change: Change, mode_ids: dict[str, int], member_ids: dict[str, int]) -> None:
        cells = dict(change.access.project.failure_modes.values_list("ref", "effect_cells"))

        def cell_of(target: Target) -> int:
            ref = target.match.ref
            return mode_ids[ref] if target.slot is None else int(cells[ref][target.slot])

        stored_under = cache(cell_of)
        entries = {(stored_under(target), member_ids[name]): texts for (target, name), texts in self.ratings.items()}
        # Storing rows or settings may have moved or marked ratings.
        is_as_read = not (self.modes.edits or self.modes.new or self.report.settings)
        store_ratings(
            change, entries, baseline=member_ids.get(self._baseline), known=self._stored if is_as_read else None
        )
        for (target, name), texts in self.ratings.items() if self.modes.rated_texts else ():
            read = self.modes.rated_texts.get(target.match.ref, {}) if target.slot is None else {}
            if marks := {factor: text for factor, text in read.items() if factor in texts}:
                rating = self.round.ratings.get(failure_mode=cell_of(target), member=member_ids[name])
                rating.rated_texts = (rating.rated_texts or {}) | marks
                rating.save(update_fields=["rated_texts"])
        self._store_decisions(change, [(cell_of(target), *rest) for target, *rest in self.decisions])

    def _store_decisions(self, change: Change, decisions: list[tuple[Any, ...]]) -> None:
        round, actor, now = self.round, change.access.member.pk, timezone.now()
        cells = {(cell, factor) for cell, factor, *_rest in decisions}
        stored = round.decisions.values_list("id", "failure_mode", "factor") if cells else ()
        for ids in batches([pk for pk, cell, factor in stored if (cell, factor) in cells]):
            round.decisions.filter(pk__in=ids).delete()
        rows, events = [], []
        for cell, factor, belief, reason, old in decisions:
            rows.append((round.pk, cell, factor, belief, reason, actor, now, change.revision))
            was = (old.belief, old.reason) if old else ("", "")
            changes = [
                each for each in zip(("belief", "reason"), was, (belief, reason), strict=True) if each[1] != each[2]
            ]
            verb = Event.Verb.CHANGED if was[0] else Event.Verb.ADDED
            kind = Event.Kind.DECISION.value
            events.append((round.project_id, round.pk, now, actor, cell, kind, verb.value, factor, changes))
        place = ["round_id", "failure_mode_id", "factor"]
        insert_rows(Decision, [*place, "belief", "reason", "decided_by_id", "decided_at", "revision"], rows)
        fields = ["project_id", "round_id", "at", "actor_id", "failure_mode_id", "kind", "verb", "topic", "changes"]
        insert_rows(Event, fields, events)


def _called(target: Target) -> str:
    return target.match.ref if target.slot is None else quoted(target.effect)
