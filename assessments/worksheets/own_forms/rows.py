"""A form's lines as failure modes, with the keys by which our other exports state their structure."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from assessments.beliefs import FACTORS, Belief, BeliefError
from assessments.beliefs.errors import quoted
from assessments.beliefs.labels import parse_labelled

from .. import form_cells as packed
from ..grid import kind_of
from ..limits import MAX_FAILURE_MODES, MAX_PARTS
from ..problems import ProblemLog, WorksheetError
from ..types import SheetFailureMode, SheetRating
from .sheet import EXTRA, FormSheet, Line

RERATED = "Ratings after the actions"
_TEXTS = ("ref", "name", "cause", "prevention", "detection_controls")
_DETAILS = ("cause_function", "special_characteristic", "filter_code")
# A line that has one of these of its own is another row. One without is another action of the row above.
_OF_A_ROW = {*_TEXTS, *_DETAILS, *FACTORS, "effects", "cause_element", "remarks", "plain_remarks"}
_OF_A_PLACE = {"higher", "element", "path", "item_and_function", "function", "function_name", "requirement"}

Effect = tuple[str, str, Belief | None]


class RowReader:
    def __init__(
        self, form: FormSheet, log: ProblemLog, scale: int, labels: Mapping[str, Sequence[str]], author: str
    ) -> None:
        self.form, self.log, self.scale, self.labels, self.author = form, log, scale, labels, author
        self.rows: list[SheetFailureMode] = []
        self.bare_parts: list[SheetFailureMode] = []
        self.parts: dict[str, SheetFailureMode] = {}
        # Each line with the row that it belongs to.
        self.lines: list[tuple[Line, SheetFailureMode]] = []
        self._keys: dict[Hashable, str] = {}
        self._failures: list[tuple[Hashable, list[Effect], list[SheetFailureMode]]] = []
        self._refs: set[str] = set()

    def read(self) -> None:
        for line in self.form.lines():
            is_new = line.own & _OF_A_ROW or any(key.startswith(EXTRA) for key in line.own)
            if line["name"] and (is_new or not self.rows):
                self._add_row(line)
            if line["name"]:
                self.lines.append((line, self.rows[-1]))
            elif line.own - _OF_A_PLACE:
                self.log.error("This line names no failure mode.", line.number, self.form.places.get("name"))
            elif line.own:
                self.bare_parts.append(self._placed(line))
        self._link_effects()

    def _placed(self, line: Line) -> SheetFailureMode:
        place, function = packed.split_line(line["item_and_function"], packed.FUNCTION)
        path = sum(map(packed.read_path, (line["higher"], line["element"], line["path"], place)), ())
        name, requirement = packed.split_line(line["function"], packed.REQUIREMENT, packed.CHARACTERISTIC)
        mode = SheetFailureMode(line.number + 1, item=path[-1][1] if path else "")
        mode.function = function or packed.plain(name) or str(line["function_name"])
        mode.details = {"element": self._element(path, line), "requirement": requirement or str(line["requirement"])}
        return mode

    def _element(self, path: tuple[tuple[str, str], ...], line: Line) -> str:
        above = ""
        for depth, (number, name) in enumerate(path, 1):
            if (identity := (above, number, name, depth)) not in self._keys:
                part = SheetFailureMode(line.number + 1, item=name, details={"number": number, "element": above})
                self._add_part("P", identity, part)
            above = self._keys[identity]
        return above

    def _add_part(self, letter: str, identity: Hashable, part: SheetFailureMode) -> None:
        if len(self.parts) == MAX_PARTS:
            raise WorksheetError(f"The file has more than the limit of {MAX_PARTS:,} effects and elements.")
        self._keys[identity] = f"{letter}{len(self.parts) + 1}"
        self.parts[self._keys[identity]] = part

    def _add_row(self, line: Line) -> None:
        if len(self.rows) == MAX_FAILURE_MODES:
            raise WorksheetError(f"The worksheet has more than the limit of {MAX_FAILURE_MODES:,} failure modes.")
        mode = self._placed(line)
        for field in _TEXTS:
            setattr(mode, field, str(line[field]))
        for key, cell in line.cells.items():
            if key in line.own and kind_of(cell) in ("error", "formula"):
                self.log.warn(
                    f"The cell holds {quoted(cell)} in place of its text.", line.number, self.form.places[key]
                )
        if mode.ref and mode.ref in self._refs:
            self.log.warn(
                "An earlier row has this ID, so this one gets a new one.", line.number, self.form.places["ref"]
            )
            mode.ref = ""
        self._refs.add(mode.ref)
        remarks, reason = packed.split_line(line["remarks"], packed.NO_ACTION)
        mode.details |= {field: str(line[field]) for field in _DETAILS}
        mode.details["cause_type"], mode.details["cause_element"] = packed.read_work_element(line["cause_element"])
        mode.details["remarks"] = packed.plain(remarks) or str(line["plain_remarks"])
        mode.details["no_action_reason"] = reason or packed.split_line(line["action"], packed.NO_ACTION)[1] or ""
        mode.extra = {key.removeprefix(EXTRA): str(cell) for key, cell in line.cells.items() if key.startswith(EXTRA)}
        self._rate(mode, None, *(self._belief(line, factor, line[factor], factor) for factor in FACTORS[1:]))
        effects = self._effects(line)
        mode.effect = "\n".join(name for name, *_rest in effects if name)
        failure = mode.details["element"], mode.function, mode.details["requirement"], mode.name, *effects
        if not self._failures or self._failures[-1][0] != failure:
            self._failures.append((failure, effects, []))
        self._failures[-1][2].append(mode)
        self.rows.append(mode)

    def _rate(self, line: SheetFailureMode, s: Belief | None, o: Belief | None, d: Belief | None) -> None:
        if s or o or d:
            line.ratings[self.author] = SheetRating((s, o, d))

    def _belief(self, line: Line, factor: str, cell: str, column: str) -> Belief | None:
        try:
            return parse_labelled(cell, self.scale, self.labels.get(factor, ())) if cell else None
        except BeliefError as error:
            if column in line.own:
                self.log.error(str(error), line.number, self.form.places[column])
            return None

    def _effects(self, line: Line) -> list[Effect]:
        severity, stated = (
            self._belief(line, "severity", line["severity"], "severity"),
            packed.read_effects(line["effects"]),
        )
        effects = [
            (name, where, severity if own is None else self._belief(line, "severity", own, "effects"))
            for name, where, own in stated
        ]
        worst = max((each for *_texts, each in effects if each), key=lambda each: each.highest, default=None)
        if worst != severity and "severity" in self.form.places and line.own & {"severity", "effects"}:
            message = "This is not the severity of the worst effect beside it. Write the same in both places."
            self.log.error(message, line.number, self.form.places["severity"])
        return list(dict.fromkeys(effects))

    def _link_effects(self) -> None:
        """Effects of one text, place and severity are one. A failure with one cause and its own effect is flat."""
        uses = Counter(effect for _failure, effects, _rows in self._failures for effect in effects if effect[0])
        for number, (_failure, effects, rows) in enumerate(self._failures, 1):
            if len(rows) == len(effects) == 1 and uses[effects[0]] < 2:
                [(_name, rows[0].details["where"], severity)] = effects
                said = rows[0].ratings.get(self.author)
                self._rate(rows[0], severity, *(said.beliefs[1:] if said else (None, None)))
                continue
            identities = [effect if effect[0] else (*effect, number, "blank") for effect in effects]
            for identity, (name, where, severity) in zip(identities, effects, strict=True):
                if identity not in self._keys:
                    part = SheetFailureMode(rows[0].row, effect=name, details={"where": where, "element": ""})
                    self._rate(part, severity, None, None)
                    self._add_part("E", identity, part)
            for row in rows:
                row.effect_keys, row.details["failure"] = [self._keys[each] for each in identities], f"F{number}"
