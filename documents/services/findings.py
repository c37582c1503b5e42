"""One round's results as of one moment, with the names that the reader may see. Every export is made from this."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Action, ActionLink, Decision, Member, Role, Round
from assessments.models.action import AFTER
from assessments.services import estimates
from assessments.services.access import Access, refresh
from assessments.services.action_owners import owner_label
from assessments.services.discussion import decisions_of
from assessments.services.names import Names
from assessments.services.setup import Rater
from assessments.services.stored_beliefs import RATING_TEXTS
from assessments.services.worksheet import Row
from documents.services.fresh_standings import CurrentStandings, PresentStandings
from documents.services.structure_keys import StructureKeys
from fmea_site.core import storage
from fmea_site.core.database import batches, read_snapshot
from scoring import engine
from scoring.engine.methods import method_index
from scoring.services import recompute
from scoring.services.before_actions import before_and_after_actions
from scoring.services.planning import plans
from scoring.services.planning.reading import PlanReading
from scoring.services.standings import Standings, number


@dataclass(frozen=True)
class ExportChoice:
    round: int | None = None
    method: str = ""
    aliases: bool = False
    gzip: bool = False
    form: str = ""
    # Today's worksheet, also where the current round is closed and has frozen another.
    as_it_stands: bool = False


@dataclass
class Onlooker(Access):
    """A viewer who has said nothing and knows no names."""

    # The facilitator asked for the blind round itself.
    looks_into_blind_round: bool = False

    @property
    def sees_names(self) -> bool:
        return False

    def sees_results_of(self, round: Round) -> bool:
        return self.looks_into_blind_round or not round.blind


def names_for(access: Access, round: Round, aliases: bool) -> Names:
    """Read the file's contents with the result's `access`.

    A file with aliases gets handed on, so it is the same whoever exports it. What only the exporter may see, such as
    their own proposals, would tell which alias is theirs.
    """
    if access.sees_names and not aliases:
        return Names(access)
    nobody = Member(pk=0, project=access.project, role=Role.VIEWER, rates=False)
    return Names(Onlooker(nobody, looks_into_blind_round=round.blind))


@contextmanager
def findings_of(access: Access, choice: ExportChoice) -> Iterator["Findings"]:
    """Its parts are read as they are used, so use it only inside the block."""
    round = access.results_round(choice.round)
    followed_up = access.project.rounds.filter(after_actions=True, number__lte=round.number)
    before_actions = access.project.rounds.filter(number__in=[each.number - 1 for each in followed_up])
    for each in before_actions:
        recompute.update_ranking(each.pk)
    with storage.dispensable():  # what is behind in this round is worked out on the spot
        recompute.update_ranking(round.pk)
    with read_snapshot():
        refresh(access)
        kind = PresentStandings if choice.as_it_stands else CurrentStandings
        yield Findings(access, kind(access.results_round(None if choice.as_it_stands else round.number)), choice)


class Findings:
    def __init__(self, access: Access, standings: Standings, choice: ExportChoice) -> None:
        self.names = names_for(access, standings.round, choice.aliases)
        self.access, self.project, self.standings = self.names.access, access.project, standings
        self.round, self.setup, self.modes = standings.round, standings.setup, standings.worksheet.rows
        self.effects = standings.worksheet.effects
        self.method = engine.METHODS[choice.method or self.setup.method]
        self.ranking = standings.ranking(self.method.key)
        self.choice, self.made_at = choice, timezone.localtime()

    def result(self, index: int) -> dict[str, Any]:
        return self.standings.ranking_row(index, self.method.key) | {"cause": self.modes[index].cause}

    @cached_property
    def has_siblings(self) -> bool:
        """Whether a failure mode has several causes, so that its name alone does not tell a row."""
        return self.standings.worksheet.failure_count < len(self.modes)

    def label(self, mode_id: int, name: str) -> str:
        row = self.standings.worksheet.find(mode_id)
        return f"{name} · {row.cause}" if self.has_siblings and row and row.cause else name

    def effect_severity(self, cell: int) -> float | None:
        """As this method combines it."""
        record = self.standings.effect_rows[self.standings.effect_index[cell]]
        return number(record["values"][method_index(self.method.key), 0])

    def effect_level(self, cell: int) -> int | None:
        """Its severity of record."""
        return int(self.standings.effect_rows["record"][self.standings.effect_index[cell], 0]) or None

    def effects_of(self, row: Row) -> list[dict[str, Any]]:
        return [
            {"name": self.effects[cell].name, "severity": self.effect_level(cell)}
            | {"on_baseline": bool(self.standings.on_baseline(cell))}
            for cell in row.effect_cells
        ]

    @cached_property
    def conflicts(self) -> list[dict[str, Any]]:
        """The widest gap first. A shared effect's severity stands once, on a line of its own, and not on its rows."""
        standings, gap = self.standings, list(engine.MEASURES).index("gap")
        lines: list[dict[str, Any]] = [
            {"id": row.id, "rank": int(rank) or None, "ref": row.ref, "item": row.item, "name": row.name}
            | {"cause": row.cause, "gaps": [None if row.effect_cells else number(gaps[0]), *map(number, gaps[1:])]}
            for row, rank, gaps in zip(self.modes, self.ranking.rank, standings.conflict(), strict=True)
        ]
        lines += [
            {"id": cell, "rank": None, "ref": "", "item": "", "name": _("Effect: %s") % (effect.name or "–")}
            | {"cause": "", "gaps": [number(gaps[gap, 0]), None, None]}
            for (cell, effect), gaps in zip(self.effects.items(), standings.effect_rows["conflict"], strict=True)
        ]
        for line in lines:
            del line["gaps"][self.setup.factors :]
        return sorted(lines, key=lambda line: -max(-1 if each is None else each for each in line["gaps"]))

    @cached_property
    def structure(self) -> StructureKeys:
        return StructureKeys(self.round, self.standings.worksheet)

    @cached_property
    def experts(self) -> list[Rater]:
        """In the roster's order, unless that would tell who is behind an alias."""
        roster = self.setup.roster
        if self.names.hidden:
            roster = sorted(roster, key=lambda rater: self.names.sort_key(rater.id))
        return [rater._replace(name=self.names.of(rater.id, rater.name)) for rater in roster]

    @cached_property
    def extra_headers(self) -> list[str]:
        own = self.project.columns if self.round.pk == self.project.current_round_id else []
        return list(dict.fromkeys([*own, *(header for mode in self.modes for header, _text in mode.extra)]))

    @cached_property
    def before_actions(self) -> dict[int, dict[str, Any]]:
        return before_and_after_actions(self.access, self.standings, self.method.key)

    @cached_property
    def decisions(self) -> dict[int, dict[str, Decision]]:
        found: dict[int, dict[str, Decision]] = defaultdict(dict)
        for decision in decisions_of(self.round):
            found[decision.failure_mode_id][decision.factor] = decision
        return dict(found)

    def ratings(self, cells: list[int]) -> Iterator[tuple[int, dict[int, tuple[str, ...]]]]:
        """Each of these rows or stand-ins with, by member id, the three beliefs and the three reasons."""
        stored = self.round.ratings.values_list("failure_mode", "member", *RATING_TEXTS)
        for batch in batches(cells):
            given: dict[int, dict[int, tuple[str, ...]]] = defaultdict(dict)
            for row in stored.filter(failure_mode__in=batch):
                if any(row[2:]):
                    given[row[0]][row[1]] = row[2:]
            for cell in batch:
                yield cell, given[cell]

    @cached_property
    def actions(self) -> list[dict[str, Any]]:
        """Each with those of its failure modes that are on this round's worksheet. Some may have been deleted."""
        linked, sheet = defaultdict(list), self.standings.worksheet
        links = ActionLink.with_deleted.filter(action__project=self.project).values_list("action", "failure_mode")
        for action, mode in links:
            if mode in sheet.index:
                linked[action].append(sheet.index[mode])
        return [
            {
                "action": action,
                "owner": owner_label(action, self.names),
                "modes": [sheet.rows[place] for place in sorted(linked[action.pk])],
            }
            for action in Action.with_deleted.filter(project=self.project)
        ]

    @cached_property
    def ratings_after(self) -> dict[tuple[int, int], list[int]]:
        """By action and row: what an imported file rated it once the action was done, with 0 for no rating."""
        links = ActionLink.with_deleted.filter(action__project=self.project).exclude(**dict.fromkeys(AFTER))
        return {
            (action, mode): [level or 0 for level in levels]
            for action, mode, *levels in links.values_list("action", "failure_mode", *AFTER)
            if max(filter(None, levels)) <= self.setup.scale
        }

    @cached_property
    def estimates(self) -> list[tuple[str, Row, str, float, float]]:
        """The action, the failure mode, the expert, and the lowest and highest chance."""
        sheet, named = self.standings.worksheet, {each["action"].pk: each["action"].name for each in self.actions}
        given = estimates.visible_estimates(self.access)
        rows = [
            row for row in given.values_list("action", "failure_mode", "member", "low", "high") if row[1] in sheet.index
        ]
        rows.sort(key=lambda row: (row[0], sheet.index[row[1]], self.names.sort_key(row[2])))
        return [
            (named[action], sheet.row(mode), self.names.of(member), float(low), float(high))
            for action, mode, member, low, high in rows
        ]

    @cached_property
    def plan(self) -> PlanReading | None:
        adopted = plans.adopted_plan(self.access)
        return PlanReading(adopted) if adopted else None
