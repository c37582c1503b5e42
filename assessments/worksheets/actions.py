"""Actions, from a table of their own or from a worksheet's action columns."""

import re
from collections.abc import Callable
from itertools import islice
from typing import TypeVar

from .accounts import TITLE, Account, Fate, Marks, left_out
from .describing import say_what_is_left_out
from .formats import load_grids
from .grid import Grid, cell_at
from .headers.labels import FAIR, read_label
from .headers.words import fold, folded_pattern
from .limits import MAX_FAILURE_MODES
from .problems import ProblemLog, WorksheetError, column_letter
from .rows import text_of
from .types import ActionSheet, SheetAction
from .values import date_order, decimal_mark_of, is_blank, parse_date, parse_money, parse_status

T = TypeVar("T")
_OTHER_SHEET = left_out("on another sheet than the table of actions")
_NO_ACTION = folded_pattern(
    r"(?:none|nil|no(?: further| additional| recommended| corrective)* actions?|nothing|not)"
    r"(?: (?:is |are )?(?:required|needed|necessary|applicable|planned|recommended|taken))?"
    r"(?: at (?:this time|present)| yet| currently)?"
    r"|no|(?:current |existing )?controls?(?: is| are)? (?:adequate|sufficient)"
    r"|(?:risk )?(?:is )?accept(?:able|ed)(?: risk)?"
    r"|keine(?: weiteren?)?(?: massnahmen?)?(?: erforderlich| notig| notwendig)?|nicht (?:zutreffend|erforderlich)"
    r"|(?:aucune|pas d.)(?: ?action)?(?: requise| necessaire)?|neant|ras|sans objet|non applicable"
    r"|(?:ningun[ao]|nenhuma|nessuna)(?: accion| acao| azione)?(?: necess?aria| requerida| richiesta)?"
    r"|no (?:aplica|procede|(?:se )?requiere|es necesari[ao])(?: accion)?|nao (?:se aplica|aplicavel|necessari[ao])"
    r"|non (?:applicabile|necessari[ao])|geen(?: actie)?(?: nodig)?|n\.?v\.?t|niet van toepassing"
    r"|brak(?: dzialan)?|nie dotyczy|n/d|yok|gerek yok"
    r"|нет|не требу[ею]тся|не применимо|отсутству[ею]т|暂?无(?:需措施|措施)?|無し?|不適用|(?:特に|該当)?なし|不要"
    r"|(?:해당 ?(?:사항)? ?)?없음|불필요"
)
_BEFORE_A_REASON = re.compile(r" [-–—] |[—:;] | \(")
_DETAILS = {"action_cost": "Cost", "action_owner": "Owner", "action_due": "Due", "action_status": "Status"}


class ActionReader:
    """Reads a row's action. A detail that cannot be read is left empty, with a warning."""

    def __init__(self, grid: Grid, columns: dict[str, int], log: ProblemLog, titles: str = "") -> None:
        self._columns, self._log = columns, log
        self._decimal_mark = decimal_mark_of(self._distinct(grid, "action_cost"))
        self._order = date_order(self._distinct(grid, "action_due"), titles)

    def _distinct(self, grid: Grid, role: str) -> set[str]:
        return {self._cell(cells, role) for cells in grid.rows.values()} if role in self._columns else set()

    def _cell(self, cells: list[str], role: str) -> str:
        return cell_at(cells, self._columns[role]) if role in self._columns else ""

    def read(self, row: int, cells: list[str]) -> SheetAction | None:
        name = self._cell(cells, "action")
        return None if is_no_action(name) else self.with_details(row, cells, text_of(name))

    def with_details(self, row: int, cells: list[str], name: str) -> SheetAction:
        unread: list[str] = []

        def detail(role: str, parse: Callable[[str], T]) -> T | None:
            try:
                return parse(cell := self._cell(cells, role))
            except ValueError as error:
                self._log.warn(f"{error} It is kept in the action's description.", row, self._columns[role])
                unread.append(f"{_DETAILS[role]}: {text_of(cell)}")
                return None

        return SheetAction(
            row + 1,
            name,
            cost=detail("action_cost", lambda cell: parse_money(cell, self._decimal_mark)),
            owner="" if is_blank(owner := self._cell(cells, "action_owner")) else text_of(owner),
            due=detail("action_due", lambda cell: parse_date(cell, self._order)),
            status=detail("action_status", parse_status) or "",
            details={"description": "\n".join(unread)} if unread else {},
        )


def is_no_action(cell: str) -> bool:
    return is_blank(cell) or (len(cell) < 60 and _NO_ACTION.fullmatch(fold(cell).strip(" .。-–—()")) is not None)


def explains_no_action(cell: str) -> bool:
    """As "None - the risk is accepted" does."""
    if re.fullmatch(r"[-–—] ?\([^()]+\)", cell):
        return True
    lead, *reason = _BEFORE_A_REASON.split(cell[:80], maxsplit=1)
    return bool(lead and reason) and lead[0].isalpha() and len(lead) > 2 and is_no_action(lead)


def split_refs(cell: str) -> list[str]:
    # With semicolons or line breaks between them, the entries may hold commas.
    parts = re.split(r"[;；\n]" if re.search(r"[;；\n]", cell) else "[,，、]", cell)
    if len(parts) == 1 and re.fullmatch(r"[A-Za-z]+-?\d+(?: +[A-Za-z]+-?\d+)+", cell):
        parts = cell.split()
    return list(dict.fromkeys(part.strip() for part in parts if not is_blank(part.strip())))


def read_actions(data: bytes, filename: str, encoding: str | None = None) -> ActionSheet:
    """The table of actions in a file. `filename` only names the file in a refusal."""
    grids = load_grids(data, encoding)
    if (table := read_action_table(grids)) is None:
        raise WorksheetError(
            f"No table of actions was found in {filename or 'the file'}. It needs a column headed Action with rows "
            "below it, and may have Cost, Owner, Due, Status and Failure modes."
        )
    others = [Account(grid, _OTHER_SHEET) for grid in grids if grid.rows and grid.name != table.sheet]
    table.problems += say_what_is_left_out(table, [*table.accounts, *others])
    return table


def read_action_table(grids: list[Grid], split: Callable[[str], list[str]] = split_refs) -> ActionSheet | None:
    headers = [
        (grid, row, columns)
        for grid in grids
        for row, cells in islice(grid.rows.items(), 40)
        if "action" in (columns := _header_columns(cells)) and row < next(reversed(grid.rows))
    ]
    if not headers:
        return None
    # A table made for actions goes before a worksheet that has action columns.
    grid, header_row, columns = max(headers, key=lambda found: _fitness(found[2]))
    log = ProblemLog(grid.name)
    account = Account(grid, left_out("outside the table of actions"))
    account.mark_rows([header_row], TITLE)
    marks = Marks(columns={at: Fate("action") for role, at in columns.items() if role != "rating"})
    reader = ActionReader(grid, columns, log)
    carried = grid.merged_from_above(header_row + 1)
    actions: list[SheetAction] = []
    for row, own in grid.rows.items():
        if row <= header_row or own == grid.rows[header_row]:
            continue
        cells = [carried.get(row, {}).get(at) or cell_at(own, at) for at in range(max(columns.values()) + 1)]
        if columns["action"] in carried.get(row, {}) and actions:
            refs = split(cells[columns["refs"]]) if "refs" in columns else []
            actions[-1].failure_mode_refs += [ref for ref in refs if ref not in actions[-1].failure_mode_refs]
            marks.cells[row, columns.get("refs", 0)] = marks.columns.get(columns.get("refs", -1), account.otherwise)
        elif action := reader.read(row, cells):
            action.failure_mode_refs = split(cells[columns["refs"]]) if "refs" in columns else []
            actions.append(action)
            marks.data.add(row)
        elif not cells[columns["action"]] and any(cells[columns[role]] for role in _DETAILS if role in columns):
            log.warn("This row names no action, and was left out.", row, columns["action"])
            marks.rows[row] = left_out("a row that names no action", quietly=True)
        if len(actions) > MAX_FAILURE_MODES:
            raise WorksheetError(f"The table has more than {MAX_FAILURE_MODES:,} actions, far past a project's limit.")
    refs_column = column_letter(columns["refs"]) if "refs" in columns else ""
    account.take(marks)
    return ActionSheet(actions, grid.name, refs_column, problems=log.problems(), accounts=[account])


def _fitness(columns: dict[str, int]) -> tuple[bool, int]:
    return len(columns) > 1 and "rating" not in columns, len(columns)


def _header_columns(cells: list[str]) -> dict[str, int]:
    found: dict[str, tuple[float, int]] = {}
    for index, cell in enumerate(cells):
        label = read_label(cell)
        roles = {role: strength for role, strength in label.roles.items() if role in _DETAILS}
        if label.is_pure and "action" in label.roles:
            roles["action"] = label.roles["action"]
        elif label.is_pure and label.concepts == {"name"}:
            roles["action"] = 0
        elif label.concepts & {"failure", "mode"} and label.roles.keys() & {"name", "ref"}:
            roles["refs"] = FAIR + ("ref" in label.roles)
        elif label.is_pure and label.concepts == {"date"}:
            roles["action_due"] = 0
        elif label.factor and label.is_pure and not label.is_after_action:
            roles["rating"] = 0
        for role, strength in roles.items():
            if role not in found or strength > found[role][0]:
                found[role] = strength, index
    # A column headed only Name holds actions if there is a cost beside it.
    if found.get("action", (1,))[0] == 0 and "action_cost" not in found:
        return {}
    return {role: index for role, (_, index) in found.items()}
