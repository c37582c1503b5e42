"""Where each row stands in today's structure, and the parts that have no row under them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from assessments.models import EffectLink, Project
from assessments.services.sheet.outline import ACTIVE, ROOT, Outline
from assessments.services.worksheet import Row

Place = dict[str, Any]


class Tree:
    def __init__(self, project: Project) -> None:
        self.project, self.outline = project, Outline.of(project)
        self.elements = {f"e{pk}": rest for pk, *rest in project.elements.values_list("id", "number", "name")}
        self.functions = {f"f{pk}": rest for pk, *rest in project.functions.values_list("id", "name", "requirement")}
        self._places: dict[str, Place] = {ROOT: loose_place("", "")}

    def place_of(self, key: str) -> Place:
        """The elements and the function that a part or a row is under, itself included."""
        if key[0] in "mr" and key != ROOT:
            return self.place_of(self.outline.parent[key])
        if key not in self._places:
            parent = self.outline.parent[key]
            above = self.place_of(parent)
            if key[0] == "f":
                self._places[key] = above | dict(zip(("function", "requirement"), self.functions[key], strict=True))
            else:
                beside = self.outline.children[parent] if parent != ROOT else ()
                higher = [self.functions[each] for each in beside if each[0] == "f" and any(self.functions[each])]
                self._places[key] = above | {"path": [*above["path"], self.elements[key]], "higher_functions": higher}
        return self._places[key]

    def place_of_frozen(self, row: Row) -> Place:
        """A closed round has frozen its rows but no tree. Today's serves where it still has the same texts."""
        place = self.place_of(key) if (key := f"r{row.id}") in self.outline.parent else None
        if place and (place["path"][-1][1] if place["path"] else "", place["function"]) == (row.item, row.function):
            return place
        return loose_place(row.item, row.function)

    def ends(self) -> Iterator[str]:
        """The keys of the rows, and of the parts with nothing under them, as the worksheet orders them."""
        return (key for key in self.outline.branch(ROOT) if key != ROOT and not self.outline.children.get(key))

    def failures_without_rows(self) -> dict[str, dict[str, Any]]:
        if not (ids := [int(key[1:]) for key in self.ends() if key[0] == "m"]):
            return {}
        effects = defaultdict(list)
        links = EffectLink.objects.filter(failure__project=self.project, effect__status=ACTIVE).exclude(effect__name="")
        for failure, name, where in links.values_list("failure", "effect__name", "effect__where"):
            effects[failure].append({"name": name, "where": where, "severity": None})
        names = dict(self.project.failures.values_list("id", "name"))
        return {f"m{pk}": {"name": names[pk], "effects": effects[pk]} for pk in ids}


def loose_place(item: str, function: str) -> Place:
    return {"path": [["", item]] if item else [], "higher_functions": [], "function": function, "requirement": ""}
