"""Gives every column of a table its role."""

from collections import Counter
from dataclasses import dataclass, field, replace

from assessments.beliefs import FACTORS

from ..accounts import Marks
from ..grid import Grid
from ..layout import PARTS, REPEATABLE, ROLES, Column
from ..problems import ProblemLog, WorksheetError, column_letter
from ..regions import origins_of
from ..types import ReadOptions
from .block import HeaderBlock
from .candidates import Candidate, accept_only_ratings, column_candidates
from .doubts import ask_about_missing_factors, ask_about_rivals, factors_of_a_product
from .labels import FAIR, STRONG, WEAK
from .letters import ask_about_letters, read_letters
from .parts import find_parts, kind_of_action, where_of
from .profiles import Content, column_content, is_placeholder
from .rating_columns import choose_ratings, expert_of
from .text_doubts import ask_about_loose_fits, ask_about_unused_texts
from .text_roles import REASONS, pick_text_roles, stand_in_for_name


@dataclass(eq=False)
class Table:
    grid: Grid
    block: HeaderBlock
    columns: list[Column]
    log: ProblemLog
    # Columns such as Subsystem, which place a row as the item does, without being the item.
    outline: list[int]
    # Higher for a better reading of a sheet, or a better sheet.
    fitness: tuple[int, ...]
    is_filled: bool
    is_named: bool
    options: ReadOptions = field(default_factory=ReadOptions)
    marks: Marks = field(default_factory=Marks)
    # Rating columns that could as well have been kept as text, so that a bad cell there is no reason to stop.
    tolerant: set[int] = field(default_factory=set)

    @property
    def has_ratings(self) -> bool:
        """A sheet of scales has columns for the factors too, but no failure modes."""
        return self.is_filled or (self.is_named and any(each.role in FACTORS and each.samples for each in self.columns))

    @property
    def titles(self) -> list[str]:
        """The keys of the columns that have a role."""
        return [column.key for column in self.columns if column.role not in ("extra", "ignore")]

    @property
    def rated_factors(self) -> set[str]:
        return {column.role for column in self.columns if column.role in FACTORS and column.samples}

    @property
    def is_rated(self) -> bool:
        """With two factors or three, in numbers or, under a column of failure modes, in words."""
        return bool(self.fitness[0]) and (self.fitness[3] >= 2 or (self.is_named and len(self.rated_factors) >= 2))

    def columns_in_words(self) -> set[int]:
        rated = (column for column in self.columns if column.role in FACTORS)
        return {each.index for each in rated if column_content(each.samples) <= Content.WORDS}

    def chosen_rows(self) -> dict[int, str]:
        return {row - 1: use for (sheet, row), use in self.options.rows.items() if sheet == self.grid.name}

    def source_rows(self) -> set[int]:
        """The sheet's rows that it stands on, from its header down."""
        if (origins := origins_of(self.grid)) is not None:
            return {row for cells in origins.values() for row, _column in cells}
        return {row for row in self.grid.rows if row >= min(self.block.rows, default=0)}

    def index_of(self, role: str) -> int | None:
        return next((column.index for column in self.columns if role in (column.role, column.part)), None)


def map_columns(grid: Grid, block: HeaderBlock, options: ReadOptions, or_later_ratings: bool = False) -> Table:
    log = ProblemLog(grid.name, origins_of(grid))
    candidates = column_candidates(grid, block)
    read_letters(candidates)
    options = _by_index(options, candidates)
    chosen = {each: options.columns[each.index] for each in candidates if each.index in options.columns}
    by_hand = {each: "extra" if role in (*PARTS, "text") else role for each, role in chosen.items()}
    free = [candidate for candidate in candidates if candidate not in by_hand]
    if accept_only_ratings(candidates, or_later_ratings):
        log.warn(
            "Ratings headed as final, revised or after an action were read, because no first ones were found. "
            "Check that they are the ones to rank."
        )
    experts = choose_ratings(candidates, log)
    if len({each.factor for each in experts}) < 2 and not set(by_hand.values()) & set(FACTORS):
        experts = factors_of_a_product(free, log) or experts
    if any(by_hand.get(column, column.factor) != column.factor for column in experts) or any(
        role in FACTORS and column not in experts for column, role in by_hand.items()
    ):
        # What was said about the automatic choice no longer holds.
        log = ProblemLog(grid.name, origins_of(grid))
    roles = _rating_roles(experts, by_hand, free, options)
    ask_about_letters(list(roles), candidates, log)
    is_wide = any(options.column_experts.get(each.index, experts.get(each)) for each in roles | by_hand)
    if is_wide:
        _add_reasons_by_expert(free, roles, experts)
    roles |= by_hand
    pick_text_roles([column for column in free if column not in roles], roles, is_wide)
    named = next((column for column, role in roles.items() if role == "name"), None)
    name_strength = STRONG if named in by_hand else named.roles["name"] if named else 0
    by_title = dict(roles)
    if not named and any(role in FACTORS for role in roles.values()):
        stand_in_for_name(free, roles, log)
    _leave_out_side_tables(free, roles)
    if options.factors == 2:
        _keep_detection_as_text(roles, log)
    open_to_parts = [each for each in candidates if chosen.get(each, roles.get(each, "extra")) == "extra"]
    parts = find_parts(open_to_parts, roles, {each: role for each, role in chosen.items() if role in PARTS})
    unused = [each for each in free if each not in roles and each not in parts]
    ask_about_rivals({column: role for column, role in roles.items() if column not in by_hand}, unused, log)
    ask_about_missing_factors(roles, unused, options.factors, log)
    ask_about_loose_fits(roles, by_hand, log)
    ask_about_unused_texts(roles, unused, log)

    def column_of(each: Candidate) -> Column:
        role, part = roles.get(each, "extra"), parts.get(each, "")
        expert = options.column_experts.get(each.index, experts.get(each, "")) if role in FACTORS + REASONS else ""
        samples = [str(cell)[:80] for cell in dict.fromkeys(each.own_cells) if cell][:3]
        kind = kind_of_action(each) if "action" in (role, part.removeprefix("further_")) else ""
        if "further_effect" in parts.values() and "effect" in (role, part.removeprefix("further_")):
            kind = where_of(each)
        place = each.index, column_letter(each.index), each.header
        return Column(*place, role, expert.strip(), samples, part, each.key, kind, by_title.get(each, "extra"))

    kept = [each for each in candidates if roles.get(each, "extra") == "extra"]
    placing = [each for each in kept if "item" in each.roles or parts.get(each) in ("parent", "requirement")]
    outline = [each.index for each in placing if named and each.index < named.index]
    ratings = [column for column, role in roles.items() if role in FACTORS]
    filled = len({roles[column] for column in ratings if column.own_content in (Content.RATINGS, Content.NUMBERS)})
    filled += filled == options.factors == 2
    has_rows = any(role == "name" and any(column.own_cells) for column, role in roles.items())
    is_named = name_strength >= (WEAK if filled >= 2 else FAIR)
    fitness = (has_rows, filled == 3, is_named, filled, len({roles[column] for column in ratings}))
    columns = list(map(column_of, candidates))
    table = Table(grid, block, columns, log, outline, fitness, has_rows and filled == 3, is_named, options)
    table.tolerant = {each.index for each in ratings if _is_unfinished(each)}
    return table


def _is_unfinished(column: Candidate) -> bool:
    filled = [cell for cell in column.cells if cell]
    return sum(map(is_placeholder, filled)) * 3 >= len(filled) > 0


def _by_index(options: ReadOptions, candidates: list[Candidate]) -> ReadOptions:
    """With what is chosen by title among what is chosen by column."""
    chosen = {each.index: options.titled[each.key].partition(":") for each in candidates if each.key in options.titled}
    columns = {index: role for index, (role, _sign, _expert) in chosen.items()}
    experts = {index: expert for index, (_role, sign, expert) in chosen.items() if sign}
    return replace(options, columns=columns | options.columns, column_experts=experts | options.column_experts)


def check_choices(options: ReadOptions, table: Table) -> None:
    """Refuses corrections that cannot be followed, rather than following some of them."""
    known = {column.index for column in table.columns}
    for role in (*options.columns.values(), *(each.partition(":")[0] for each in options.titled.values())):
        if role not in ROLES:
            raise WorksheetError(f"{role[:40]!r} is not a role for a column. Choose from: {', '.join(ROLES)}.")
    for index, role in options.columns.items():
        if index not in known and role not in ("extra", "text", "ignore"):
            raise WorksheetError(f"Column {column_letter(max(index, 0))} is empty, so it cannot be: {ROLES[role]}.")
    for (role, expert), count in Counter((column.choice, column.expert) for column in table.columns).items():
        if count > 1 and role not in ("text", "ignore", *REPEATABLE):
            letters = ", ".join(each.letter for each in table.columns if (each.choice, each.expert) == (role, expert))
            advice = "Keep one, or name a different expert for each." if role in FACTORS else "Keep one."
            raise WorksheetError(f"Columns {letters} all have the role: {ROLES[role]}. {advice}")
    named = [bool(column.expert) for column in table.columns if column.role in FACTORS]
    if any(named) and (not all(named) or table.index_of("expert") is not None):
        raise WorksheetError("Name an expert for every rating column or for none; with an Expert column, for none.")


def _rating_roles(
    experts: dict[Candidate, str], by_hand: dict[Candidate, str], free: list[Candidate], options: ReadOptions
) -> dict[Candidate, str]:
    def owner(column: Candidate) -> str:
        return options.column_experts.get(column.index, experts.get(column, ""))

    taken = {(role, owner(column)) for column, role in by_hand.items()}
    return {
        column: column.factor
        for column in free
        if column.factor
        and (column in experts or options.column_experts.get(column.index))
        and (column.factor, owner(column)) not in taken
    }


def _add_reasons_by_expert(free: list[Candidate], roles: dict[Candidate, str], experts: dict[Candidate, str]) -> None:
    seen = set()
    for column in free:
        for reason in REASONS:
            if reason not in column.roles or column in roles:
                continue
            if (name := expert_of(column, set())) in experts.values() and (name, reason) not in seen:
                roles[column], experts[column] = reason, name
                seen.add((name, reason))


def _keep_detection_as_text(roles: dict[Candidate, str], log: ProblemLog) -> None:
    for column, role in list(roles.items()):
        if role == "detection":
            log.warn("The analysis has no detection, so this column is kept as text.", column=column.index)
        if role in ("detection", "detection_reason", "detection_weight", "rpn"):
            roles[column] = "extra"


def _leave_out_side_tables(free: list[Candidate], roles: dict[Candidate, str]) -> None:
    """Legends and summaries stand beside the table, beyond an empty column."""
    used = {column.island for column in roles} | {column.island for column in free if column.is_after_action}
    for column in free:
        if used and not min(used) <= column.island <= max(used):
            roles[column] = "ignore"
