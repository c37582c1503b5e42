"""What must hold in a project file's structure. A file that breaks it could rank a row on another's severity."""

from collections import Counter, defaultdict

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models import FailureMode
from assessments.models.failure_mode import STAND_IN, STRUCTURE_TEXTS, factors_rated_on
from assessments.services.structure.upkeep import UNACCEPTED
from documents.services.project_file.reading import ProjectFile, Row

ACTIVE = FailureMode.Status.ACTIVE
_PARENTS = {
    "elements": ("parent", "elements"),
    "functions": ("element", "elements"),
    "failures": ("function", "functions"),
    "failure_modes": ("failure", "failures"),
}


def check_structure(file: ProjectFile) -> None:
    rules = _Rules(file)
    for check in (rules.tree, rules.effects, rules.rows, rules.snapshots, rules.opinions):
        check()


def _is_row(mode: Row) -> bool:
    return mode["status"] not in (*UNACCEPTED, STAND_IN)


class _Rules:
    def __init__(self, file: ProjectFile) -> None:
        self.tables, self.refuse, self.factors = file.tables, file.refuse, file.project["factors"]
        self.by_id = {name: {row["id"]: row for row in file.tables[name]} for name in (*_PARENTS, "effects")}
        self.modes = self.by_id["failure_modes"]
        self.effects_of: dict[int, list[Row]] = defaultdict(list)
        for link in file.tables["effect_links"]:
            if (effect := self.by_id["effects"][link["effect"]])["status"] == ACTIVE:
                self.effects_of[link["failure"]].append(effect)
        self.uses = Counter(link["effect"] for link in file.tables["effect_links"])
        self.causes = Counter(mode["failure"] for mode in self.modes.values() if _is_row(mode))

    def tree(self) -> None:
        elements = self.by_id["elements"]

        def above(element: Row) -> list[int]:
            ids: list[int] = []
            while element["parent"] and len(ids) < limits.TREE_DEPTH:
                ids.append(element["parent"])
                element = elements[element["parent"]]
            return ids

        stranger = _("This is not the id of one of the elements.")
        self.refuse("elements", "parent", lambda row: row["parent"] and row["parent"] not in elements, stranger)
        circle = _("An element cannot be under itself, or under one of its own parts.")
        self.refuse("elements", "parent", lambda row: row["id"] in above(row), circle)
        too_deep = _("The tree of elements has at most %s levels.") % limits.TREE_DEPTH
        self.refuse("elements", "parent", lambda row: len(above(row)) >= limits.TREE_DEPTH, too_deep)
        for table in _PARENTS:
            self._standing(table)

    def _standing(self, table: str) -> None:
        field, parents = _PARENTS[table][0], self.by_id[_PARENTS[table][1]]
        if table != "failure_modes":
            self.refuse(table, "status", lambda row: row["status"] in UNACCEPTED, _("This must be active or archived."))
        self.refuse(
            table,
            field,
            lambda row: row["status"] == ACTIVE and row[field] and parents[row[field]]["status"] != ACTIVE,
            _("What is on the worksheet cannot be under an archived part."),
        )

    def effects(self) -> None:
        refuse, effects = self.refuse, self.by_id["effects"]
        rows, stand_ins = (Counter(each[field] for each in effects.values()) for field in ("row", "stand_in"))
        taken = _("Another effect has the same one.")
        refuse("effects", "row", lambda row: row["row"] and rows[row["row"]] > 1, taken)
        refuse("effects", "stand_in", lambda row: row["stand_in"] and stand_ins[row["stand_in"]] > 1, taken)
        refuse(
            "effects",
            "stand_in",
            lambda row: bool(row["row"] or row["stand_in"]) == (row["status"] in UNACCEPTED),
            _("An effect needs a row or a stand-in to be rated on, and a proposed one has neither."),
        )
        no_failure = _("A proposed effect needs the failure that it is proposed for.")
        refuse(
            "effects", "proposed_for", lambda row: row["status"] in UNACCEPTED and not row["proposed_for"], no_failure
        )
        proposed = _("This effect is only proposed.")
        refuse("effect_links", "effect", lambda row: effects[row["effect"]]["status"] in UNACCEPTED, proposed)
        too_many = _("A failure mode has at most %s effects.") % limits.EFFECTS_PER_FAILURE
        refuse("failures", "id", lambda row: len(self.effects_of[row["id"]]) > limits.EFFECTS_PER_FAILURE, too_many)
        refuse(
            "failure_modes",
            "status",
            lambda row: row["status"] == STAND_IN and (row["ref"] or row["failure"] or not stand_ins[row["id"]]),
            _("A stand-in belongs to an effect, and has no ID and no failure."),
        )

    def rows(self) -> None:
        refuse = self.refuse
        unnamed = _("This must not be empty.")
        refuse("failure_modes", "name", lambda row: row["status"] != STAND_IN and not row["name"].strip(), unnamed)
        loose = _("Only a proposal may be without one.")
        refuse("failure_modes", "failure", lambda row: _is_row(row) and not row["failure"], loose)
        contradicts = _("These must be the stand-ins of its failure's effects, in order. Only a flat row has none.")
        refuse("failure_modes", "effect_cells", lambda row: not self._has_its_cells(row), contradicts)
        for field in STRUCTURE_TEXTS:
            self._text(field)
        refuse(
            "effects",
            "stand_in",
            lambda row: row["row"] and not row["stand_in"] and self.modes[row["row"]]["effect_cells"],
            _("Its row is not flat, so this effect needs a stand-in."),
        )

    def _has_its_cells(self, mode: Row) -> bool:
        if not _is_row(mode):
            return not mode["effect_cells"]
        effects = self.effects_of[mode["failure"]]
        if mode["effect_cells"]:
            return bool(mode["effect_cells"] == [effect["stand_in"] for effect in effects])
        own = [(effect["row"], effect["stand_in"], self.uses[effect["id"]]) for effect in effects]
        return own == [(mode["id"], None, 1)] and self.causes[mode["failure"]] == 1

    def _text(self, field: str) -> None:
        def inherited(mode: Row) -> str:
            failure = self.by_id["failures"][mode["failure"]]
            if field == "effect":
                return "\n".join(effect["name"] for effect in self.effects_of[failure["id"]] if effect["name"])
            function = self.by_id["functions"].get(failure["function"], {})
            element = self.by_id["elements"].get(function.get("element"), {})
            return str({"item": element, "function": function, "name": failure}[field].get("name", ""))

        differs = _("A row repeats this text from its structure, which has another.")
        self.refuse("failure_modes", field, lambda row: _is_row(row) and row[field] != inherited(row), differs)

    def snapshots(self) -> None:
        def is_mislaid(snapshot: Row) -> bool:
            return any(self.by_id["effects"][each["id"]]["stand_in"] != each["cell"] for each in snapshot["effects"])

        def is_incomplete(snapshot: Row) -> bool:
            used = {cell for row in snapshot["worksheet"] for cell in row["effect_cells"]}
            return sorted(used) != sorted(each["cell"] for each in snapshot["effects"])

        self.refuse("snapshots", "effects", is_mislaid, _("An effect is listed with a stand-in that is not its own."))
        self.refuse("snapshots", "effects", is_incomplete, _("These must be the effects of its rows, each once."))

    def opinions(self) -> None:
        """In a closed round a row is rated as its snapshot has it. One that is not there may have been flat."""
        frozen = {each["round"]: {row["id"]: row for row in each["worksheet"]} for each in self.tables["snapshots"]}

        def rated_on(opinion: Row) -> tuple[str, ...]:
            mode = self.modes[opinion["failure_mode"]]
            then = frozen[opinion["round"]].get(mode["id"], {}) if opinion["round"] in frozen else mode
            return factors_rated_on(mode["status"], then.get("effect_cells", []), self.factors)

        misplaced = _(
            "A stand-in holds severity alone, a row with shared effects holds none, and two factors have no detection."
        )

        def check(factor: str) -> None:
            self.refuse("ratings", factor, lambda row: row[factor] and factor not in rated_on(row), misplaced)

        for factor in FACTORS:
            check(factor)
        self.refuse("decisions", "factor", lambda row: row["belief"] and row["factor"] not in rated_on(row), misplaced)
