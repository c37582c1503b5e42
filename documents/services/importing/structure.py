"""Builds the structure that a file states for its new rows. Rows that the project has keep theirs."""

from bisect import bisect
from collections.abc import Hashable, Mapping
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs.errors import quoted
from assessments.models import Effect, EffectLink, Element, Failure, FailureMode, Function
from assessments.services.changes import Change
from assessments.services.structure.order import last_position, make_room
from assessments.services.structure.upkeep import settle
from assessments.worksheets import SheetFailureMode, Worksheet
from documents.services.importing.effects import RowEffects
from documents.services.importing.matching import Match
from documents.services.importing.report import Report
from fmea_site.core.database import insert_rows, update_column
from fmea_site.core.text import caseless

ACTIVE = FailureMode.Status.ACTIVE
_CHOICES: dict[str, Any] = {"cause_type": FailureMode.CauseType, "where": Effect.Where}


def check_structure(sheet: Worksheet, report: Report) -> None:
    """What is wrong is also taken out, for `skip_invalid`."""
    for line in sheet.lines:
        for field, choices in _CHOICES.items():
            if typed := line.details.get(field):
                known = {caseless(str(text)): each.value for each in choices for text in (each.value, each.label)}
                line.details[field] = known.get(caseless(typed), "")
                if not line.details[field]:
                    words = {"text": quoted(typed), "choices": ", ".join(choices.values)}
                    report.error(_("%(text)s must be one of: %(choices)s.") % words, line.row)
        if len(line.effect_keys) > limits.EFFECTS_PER_FAILURE:
            report.error(_("A failure mode has at most %s effects.") % limits.EFFECTS_PER_FAILURE, line.row, "effect")
            line.effect_keys = []
    for line in sheet.parts.values():
        above, depth = line, 1
        while above.details["element"] and depth <= limits.TREE_DEPTH:
            above, depth = sheet.parts[above.details["element"]], depth + 1
        if depth > limits.TREE_DEPTH:
            message = _("The elements above this one go round in a circle, or have more than %s levels.")
            report.error(message % limits.TREE_DEPTH, line.row)
            line.details["element"] = ""


class StructureBuilder:
    def __init__(self, change: Change, effects: RowEffects, ids: Mapping[str, int]) -> None:
        self.change, self.project, self.effects, self.ids = change, change.access.project, effects, ids
        # Those that were there before. Two of one name in the file stay two.
        self.old_elements: dict[Hashable, Element] = {}
        for each in self.project.elements.filter(status=ACTIVE).order_by("-id"):
            self.old_elements |= {each.name: each, (each.parent_id, each.name, each.number): each}
        functions = self.project.functions.filter(status=ACTIVE).order_by("-id")
        self.old_functions = {(each.element_id, each.name, each.requirement): each for each in functions}
        self.elements: dict[Hashable, Element] = {}
        self.functions: dict[Hashable, Function] = {}

    def build(self, matches: list[Match], edited: set[int]) -> None:
        """For rows that are stored already, but have no failure yet."""
        project, new = self.project, [match for match in matches if match.stored is None]
        homes = {
            self._failure_key(match): match.stored.failure_id
            for match in matches
            if match.stored and match.stored.effect_cells and match.stored.status == ACTIVE
            if match.stored.pk not in edited
            and (match.row.name, match.row.item) == (match.stored.name, match.stored.item)
        }
        for match in new:
            if home := homes.get(self._failure_key(match)):
                last = project.failure_modes.filter(failure=home, status=ACTIVE).aggregate(last=Max("position"))["last"]
                project.failure_modes.filter(pk=self.ids[match.ref]).update(
                    failure=home, position=make_room(project, last)
                )
        loose = [match for match in new if self._failure_key(match) not in homes]
        firsts = {self._failure_key(match): match for match in reversed(loose)}
        failures = self._failures(sorted(firsts.values(), key=lambda match: match.row.row))
        update_column(
            FailureMode, "failure", ((failures[self._failure_key(each)], self.ids[each.ref]) for each in loose)
        )
        for model in (Element, Function, Failure, Effect):
            limits.check_parts(model.objects.filter(project=project).count())
        homes |= failures
        settle(self.change, {home for match in new if (home := homes[self._failure_key(match)])})

    def add_bare(self, parts: list[SheetFailureMode], matches: list[Match]) -> None:
        """Elements and functions that have no row. Each goes ahead of the row that follows it in the file."""
        lines, rows = [match.row.row for match in matches], self.project.failure_modes
        old = {*self.old_elements.values(), *self.old_functions.values()}
        for part in parts:
            key = part.details["element"]
            made = self._function(part) if part.function or part.details["requirement"] else self._element(key)
            if made is None or (made.pk and made in old):
                continue
            following = matches[at] if (at := bisect(lines, part.row)) < len(matches) else None
            after = rows.get(pk=self.ids[following.ref]).position - 1 if following else last_position(self.project)
            made.position = make_room(self.project, after)
            made.save()
        for model in (Element, Function):
            limits.check_parts(model.objects.filter(project=self.project).count())

    def _failure_key(self, match: Match) -> Hashable:
        """A row whose texts were changed in the file leaves its failure."""
        row, slots = match.row, self.effects.slots.get(match.ref)
        if not slots or not row.details.get("failure"):
            return match.ref
        return row.details["failure"].upper(), row.item, row.function, row.name, *(slot.identity for slot in slots)

    def _failures(self, firsts: list[Match]) -> dict[Hashable, int]:
        project, positions = self.project, dict(self.project.failure_modes.values_list("ref", "position"))
        functions = [self._function(match.row) for match in firsts]
        Function.objects.bulk_create([each for each in self.functions.values() if each.pk is None], 500)
        failures = [
            Failure(project=project, name=match.row.name, function=function, position=positions[match.ref])
            for match, function in zip(firsts, functions, strict=True)
        ]
        Failure.objects.bulk_create(failures, 500)
        made: dict[Hashable, Effect] = {}
        links = [
            (failure, each)
            for match, failure in zip(firsts, failures, strict=True)
            for each in self._effects(match, made)
        ]
        Effect.objects.bulk_create(made.values(), 500)
        insert_rows(EffectLink, ["failure_id", "effect_id"], ((failure.pk, effect.pk) for failure, effect in links))
        return {self._failure_key(match): failure.pk for match, failure in zip(firsts, failures, strict=True)}

    def _effects(self, match: Match, made: dict[Hashable, Effect]) -> list[Effect]:
        def effect(key: Hashable, line: SheetFailureMode, **more: Any) -> Effect:
            if key not in made:
                made[key] = Effect(project=self.project, name=line.effect, where=line.details.get("where", ""), **more)
            return made[key]

        if (slots := self.effects.slots.get(match.ref)) is None:
            return [effect(self.ids[match.ref], match.row, row_id=self.ids[match.ref])]
        return [slot.source or effect(slot.identity, self.effects.parts[str(slot.identity)]) for slot in slots]

    def _function(self, row: SheetFailureMode) -> Function | None:
        key = row.details.get("element", "")
        element = self._element(key) if key and self.effects.parts[key].item == row.item else self._item(row.item)
        texts = element.pk if element else None, row.function, row.details.get("requirement", "")
        if not any(texts):
            return None
        if (identity := (*texts, row.details.get("function_key", ""))) not in self.functions:
            new = Function(project=self.project, element=element, name=texts[1], requirement=texts[2])
            self.functions[identity] = self.old_functions.get(texts, new)
        return self.functions[identity]

    def _item(self, name: str) -> Element | None:
        if name and (name,) not in self.elements:
            self.elements[name,] = self.old_elements.get(name) or self.project.elements.create(name=name)
        return self.elements.get((name,))

    def _element(self, key: str) -> Element:
        if key not in self.elements:
            line = self.effects.parts[key]
            parent = self._element(line.details["element"]) if line.details["element"] else None
            name, number = line.item, line.details.get("number", "")
            old = self.old_elements.get((parent and parent.pk, name, number))
            self.elements[key] = old or self.project.elements.create(parent=parent, name=name, number=number)
        return self.elements[key]
