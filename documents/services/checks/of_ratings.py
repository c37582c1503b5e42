"""The checks that read the team's ratings of record."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Action, Factor, Form
from assessments.services.baseline.seat import baseline_ratings
from assessments.services.structure.outdated import RESTS_ON
from assessments.services.worksheet import Row
from documents.services.checks.finding import Finding, found, quoted
from documents.services.checks.of_texts import ACTIVE, rows_by_failure
from documents.services.findings import Findings
from documents.services.releases.reading import released_severities
from fmea_site.core.text import caseless
from scoring.engine.safety import high_severity_level
from scoring.services import insights
from scoring.services.standings import standings_for

_NO_CONTROL = re.compile(
    r"(?:none|no(?: current)? controls?|n/?a|nil|tbd|keine|aucune?|ninguno|nenhum|nessuno|无)?\W*", re.I
)


class RatedEffect(NamedTuple):
    name: str
    severity: int
    rows: Sequence[Row]
    key: str
    # The id that it is rated under.
    cell: int


class RatingChecks:
    def __init__(self, results: Findings) -> None:
        self.results, self.standings, self.setup = results, results.standings, results.setup
        self.worksheet = worksheet = self.standings.worksheet
        self.rated = list(zip(worksheet.rows, self.standings.rows["record"].tolist(), strict=True))
        self.labels = {factor.value: str(factor.label) for factor in Factor}
        own = dict(results.project.effects.filter(status=ACTIVE, stand_in=None).values_list("row", "id"))
        shared = zip(worksheet.effects.values(), self.standings.effect_rows["record"][:, 0].tolist(), strict=True)
        self.effects = [
            RatedEffect(each.name, level, worksheet.rows_with[each.cell], f"x{each.id}", each.cell)
            for each, level in shared
        ] + [
            RatedEffect(row.effect, levels[0], [row], f"x{own.get(row.id, 0)}", row.id)
            for row, levels in self.rated
            if not row.effect_cells
        ]
        self.actions: dict[int, list[Action]] = defaultdict(list)
        for entry in results.actions:
            for row in entry["modes"]:
                self.actions[row.id].append(entry["action"])

    def __iter__(self) -> Iterator[Finding]:
        yield from self._unrated()
        yield from self._differing_severities()
        yield from self._high_without_action()
        yield from self._undiscussed()
        yield from self._without_control()
        yield from self._lowered()
        yield from self._outdated()
        yield from self._without_class()

    def _unrated(self) -> Iterator[Finding]:
        of_effect, of_row = _("The severity of %s is not rated."), _("%s is not rated.")
        for effect in self.effects:
            if not effect.severity:
                message = of_effect % quoted(effect.name or effect.rows[0].name)
                yield found("incomplete", message, effect.rows, [(effect.key, "severity")], ("severity", effect.name))
        for at, factor in enumerate(FACTORS[1 : self.setup.factors], 1):
            message = of_row % self.labels[factor]
            yield from (
                found("incomplete", message, [row], factor, [factor]) for row, each in self.rated if not each[at]
            )

    def _differing_severities(self) -> Iterator[Finding]:
        by_text = defaultdict(list)
        for effect in self.effects:
            if effect.severity and effect.name:
                by_text[caseless(effect.name)].append(effect)
        for text, effects in by_text.items():
            if len(levels := sorted({each.severity for each in effects})) > 1:
                words = {"effect": quoted(effects[0].name), "levels": ", ".join(map(str, levels))}
                message = _("The effect %(effect)s has different severities: %(levels)s.") % words
                rows = list({row.id: row for each in effects for row in each.rows}.values())
                cells = [(each.key, "severity") for each in effects]
                yield found("effect_severity_differs", message, rows, cells, (text, levels), ("group", (), ""))

    def _high_without_action(self) -> Iterator[Finding]:
        records, rest = self.standings.rows, _("It has neither an action nor a reason for none.")
        causes = _("Action Priority is H."), _("The risk is unacceptable."), _("The experts' own ratings make it high.")
        reasons = np.select(
            [records["action_priority"] == "H", records["class"] == "H", self.standings.priorities == "H"],
            [0, 1, 2],
            -1,
        )
        for (row, levels), reason in zip(self.rated, reasons.tolist(), strict=True):
            if reason < 0 or row.no_action_reason:
                continue
            if all(action.status == Action.Status.DROPPED for action in self.actions.get(row.id, ())):
                rests_on = levels, row.effect, row.cause
                yield found("high_without_action", f"{causes[reason]} {rest}", [row], "actions", rests_on)

    def _undiscussed(self) -> Iterator[Finding]:
        agenda, standings = insights.agenda_of(self.standings), self.standings
        message = _("The experts disagree on %s enough to change the priority, and the team has not decided.")
        messages = [message % self.labels[factor].lower() for factor in FACTORS]
        shared = [each for each in self.effects if each.cell in self.worksheet.effects]
        own = {each.cell: each.key for each in self.effects}
        columns = agenda.mode, agenda.factor, agenda.effect, agenda.priority_if_low, agenda.priority_if_high
        ends = [
            np.stack([each["lowest_mean"], each["highest_mean"]], -1).round(6)
            for each in (standings.rows, standings.effect_rows)
        ]
        for place, at, effect, *letters in zip(
            *(each[agenda.changes_priority].tolist() for each in columns), strict=True
        ):
            row, factor = self.worksheet.rows[place], FACTORS[at]
            if effect < 0:
                rows, key, query = [row], f"r{row.id}" if at else own[row.id], ""
            else:
                rows, key = list(shared[effect].rows), shared[effect].key
                query = f"effect={key[1:]}"
            rests_on = factor, letters, (ends[0][place, at] if effect < 0 else ends[1][effect, 0]).tolist()
            yield found("undiscussed", messages[at], rows, [(key, factor)], rests_on, ("cell", (row.id, factor), query))

    def _without_control(self) -> Iterator[Finding]:
        """6 and 2 on a scale of 10, and the same shares of a shorter one."""
        rules = [
            (
                1,
                "prevention",
                max(self.setup.scale // 5, 1),
                _("Occurrence is %s, but no prevention control is named."),
            ),
            (
                2,
                "detection_controls",
                self.setup.scale * 3 // 5,
                _("Detection is %s, but no detection control is named."),
            ),
        ]
        for row, levels in self.rated:
            for at, field, highest, message in rules[: self.setup.factors - 1]:
                if 0 < levels[at] <= highest and _NO_CONTROL.fullmatch(getattr(row, field)):
                    rests_on = field, levels[at], row.cause
                    yield found("rating_without_control", message % levels[at], [row], field, rests_on)

    def _earlier_severities(self) -> dict[int, tuple[int, str]]:
        """By row, the highest of those in the last round, before its actions, and in the valid release; and which."""
        results, number = self.results, self.results.round.number
        before = {pk: row["record"]["severity"] for pk, row in results.before_actions.items()}
        label, released = released_severities(results.project)
        sources = [(released, _("in revision %s") % label), (before, _("before the actions"))]
        if number > 1:
            last = standings_for(results.access, number - 1)
            levels = dict(zip(last.worksheet.index, last.rows["record"][:, 0].tolist(), strict=True))
            sources.append((levels, _("in round %s") % (number - 1)))
        highest: dict[int, tuple[int, str]] = {}
        for severities, when in sources:
            highest |= {pk: (each, when) for pk, each in severities.items() if (each or 0) > highest.get(pk, (0,))[0]}
        return highest

    def _lowered(self) -> Iterator[Finding]:
        earlier, now = self._earlier_severities(), {row.id: levels[0] for row, levels in self.rated}
        keys = {each.cell: each.key for each in self.effects}
        redesigned = {
            cell
            for row in self.worksheet.rows
            for action in self.actions.get(row.id, ())
            if (action.kind, action.status) == (Action.Kind.DESIGN_CHANGE, Action.Status.DONE)
            for cell in row.severity_cells
        }
        for rows in rows_by_failure(self.worksheet).values():
            (was, when), row = max(earlier.get(each.id, (0, "")) for each in rows), rows[0]
            if 0 < now[row.id] < was and redesigned.isdisjoint(row.severity_cells):
                message = _("Severity is %(now)s and was %(was)s %(when)s, but no design change is done.")
                words = {"now": now[row.id], "was": was, "when": when}
                cell = keys[self.standings.governing_cell(self.worksheet.index[row.id])]
                yield found("severity_lowered", message % words, rows, [(cell, "severity")], (was, now[row.id]))

    def _outdated(self) -> Iterator[Finding]:
        stored = self.results.round.ratings.filter(rated_texts__isnull=False, member__in=self.setup.rater_names())
        marked = {
            (cell, factor)
            for cell, marks in stored.values_list("failure_mode", "rated_texts")
            for factor in marks or ()
        }
        baseline = baseline_ratings(self.results.round).filter(rated_texts__isnull=False)
        for cell, marks in baseline.values_list("failure_mode", "rated_texts"):
            marked |= {(cell, factor) for factor in self.standings.on_baseline(cell) if factor in (marks or ())}
        message = _("%s was rated for a text that has changed since.")
        for effect in self.effects if marked else ():
            if (effect.cell, "severity") in marked:
                cells = [(effect.key, "severity")]
                yield found("changed_since_rated", message % self.labels["severity"], effect.rows, cells, effect.name)
        for row in self.worksheet.rows if marked else ():
            for factor in (factor for factor in FACTORS[1:] if (row.id, factor) in marked):
                texts = [factor, *(getattr(row, field) for field in RESTS_ON[factor])]
                yield found("changed_since_rated", message % self.labels[factor], [row], factor, texts)

    def _without_class(self) -> Iterator[Finding]:
        message, high = (
            _("Severity is %s, but no special characteristic is named."),
            high_severity_level(self.setup.scale),
        )
        for row, levels in self.rated if self.setup.form == Form.PROCESS else ():
            if levels[0] >= high and not row.special_characteristic:
                rests_on = levels[0], row.effect
                yield found("severe_without_class", message % levels[0], [row], "special_characteristic", rests_on)
