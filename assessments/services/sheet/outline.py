"""The worksheet's tree in memory. A key is a letter for the kind, and the id: `m12` is failure 12."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from assessments.models import Effect, Element, Failure, FailureMode, Function, Project
from assessments.services.structure.order import last_position, make_room
from fmea_site.core.database import update_column

ROOT = "root"
ACTIVE = FailureMode.Status.ACTIVE
MODELS: dict[str, Any] = {"e": Element, "f": Function, "m": Failure, "r": FailureMode, "x": Effect}
# By kind: the field that names its parent, and the parent's kind.
PARENTS = {"e": ("parent", "e"), "f": ("element", "e"), "m": ("function", "f"), "r": ("failure", "m")}


def key_of(node: Any) -> str:
    return next(f"{kind}{node.pk}" for kind, model in MODELS.items() if isinstance(node, model))


def id_of(key: str) -> int | None:
    return None if key == ROOT else int(key[1:])


class Outline:
    """Branches are put in place here, and `save` then gives them their positions with a few statements."""

    def __init__(self) -> None:
        self.children: dict[str, list[str]] = defaultdict(list)
        self.parent: dict[str, str] = {}
        # The first and the last position in each branch, as it was read.
        self.span: dict[str, tuple[int, int]] = {}
        self.placed: set[str] = set()
        self.left: set[str] = set()

    @classmethod
    def of(cls, project: Project) -> "Outline":
        outline = cls()
        for kind, (field, _above) in PARENTS.items():
            stored = MODELS[kind].objects.filter(project=project, status=ACTIVE).order_by("id")
            for pk, parent, position in stored.values_list("id", field, "position"):
                outline.note(kind, pk, parent, position)
        outline.sort()
        return outline

    def note(self, kind: str, pk: int, parent_id: int | None, position: int) -> str:
        key, parent = f"{kind}{pk}", f"{PARENTS[kind][1]}{parent_id}" if parent_id else ROOT
        self.parent[key], self.span[key] = parent, (position, position)
        self.children[parent].append(key)
        return key

    def sort(self, key: str = ROOT) -> None:
        if children := self.children.get(key):
            for child in children:
                if child in self.children:
                    self.sort(child)
            children.sort(key=self.span.__getitem__)
            self.span[key] = self.span[children[0]][0], max(self.span[child][1] for child in children)

    def branch(self, key: str) -> Iterator[str]:
        yield key
        for child in self.children.get(key, ()):
            yield from self.branch(child)

    def above(self, key: str) -> Iterator[str]:
        while key != ROOT:
            yield key
            key = self.parent[key]

    def height(self, key: str) -> int:
        """In levels of elements."""
        return 1 + max((self.height(child) for child in self.children.get(key, ()) if child[0] == "e"), default=0)

    def following(self, key: str) -> str | None:
        siblings = self.children[self.parent[key]]
        return next(iter(siblings[siblings.index(key) + 1 :]), None)

    def remove(self, key: str) -> None:
        if parent := self.parent.pop(key, None):
            self.children[parent].remove(key)
            self.left.add(parent)

    def put(self, key: str, parent: str, before: str | None) -> None:
        """At the end, if `before` is not there any more."""
        self.remove(key)
        siblings = self.children[parent]
        siblings.insert(siblings.index(before) if before and before in siblings else len(siblings), key)
        self.parent[key] = parent
        self.placed.add(key)

    def save(self, project: Project) -> None:
        for key in self.left - {ROOT}:
            if not self.children[key] and key in self.span:  # from now on, its own position places it
                _set_positions({key: self.span[key][0]})
        runs: dict[int, list[str]] = defaultdict(list)
        if self.placed:
            self.span.setdefault(ROOT, (last_position(project),) * 2)
            self._gather(ROOT, runs)
        for after in sorted(runs, reverse=True):  # from the end, so that making room moves no later run's place
            first = make_room(project, after, len(runs[after]))
            _set_positions({key: position for position, key in enumerate(runs[after], first)})

    def _gather(self, parent: str, runs: dict[int, list[str]]) -> None:
        """By the position that they are to follow, the placed branches' keys in order."""
        waiting: list[str] = []
        last = self.span[parent][0]
        for child in self.children[parent]:
            if child in self.placed:
                waiting += self.branch(child)
                continue
            if waiting:
                runs[self.span[child][0] - 1] += waiting
            waiting, last = [], max(last, self.span[child][1])
            if child in self.children:
                self._gather(child, runs)
        if waiting:
            runs[last] += waiting


def _set_positions(positions: dict[str, int]) -> None:
    for kind in PARENTS:
        if pairs := [(position, int(key[1:])) for key, position in positions.items() if key[0] == kind]:
            update_column(MODELS[kind], "position", pairs)
