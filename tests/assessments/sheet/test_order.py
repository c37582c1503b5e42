"""Random edits of the tree, against a plain model of it."""

import copy
import random

import pytest

from tests.depth import few_of
from tests.sheet import adding, edit, held, stored, undo

UNDER = {"root": "e", "e": "f", "f": "m", "m": "r"}


def tree_of(cast):
    nodes = held(cast.facilitator)
    return {key: node.get("children", []) for key, node in nodes.items() if key[0] != "x"}


def rows_under(tree, key):
    return (
        [int(key[1:])] if key[0] == "r" and key != "root" else [row for c in tree[key] for row in rows_under(tree, c)]
    )


def random_step(generator, tree, number):
    """Also applied to `tree`."""
    parent = generator.choice([key for key in tree if key == "root" or key[0] != "r"])
    kind = UNDER[parent if parent == "root" else parent[0]]
    movable = [key for key in tree if key[0] == kind and key != "root"]
    key = generator.choice(movable) if movable and generator.random() < 0.5 else f"{kind}~{number}"
    for children in tree.values():
        children[:] = [child for child in children if child != key]
    before = generator.choice([*tree[parent], None])
    tree[parent].insert(tree[parent].index(before) if before else len(tree[parent]), key)
    if key in tree:
        return {"do": "move", "key": key, "parent": parent, "before": before}
    tree[key] = []
    return adding(key, parent, before, **{"cause" if kind == "r" else "name": f"Text {number}"})


@pytest.mark.parametrize("seed", few_of(range(4), 4))
def test_the_order_is_what_was_asked_for_and_undoing_restores_each_earlier_one(cast, seed):
    generator, history = random.Random(seed), []
    for _turn in few_of(range(15), 3):
        before = tree_of(cast)
        tree = copy.deepcopy(before)
        result = edit(cast.facilitator, *[random_step(generator, tree, n) for n in range(generator.randint(1, 6))])
        real = result["made"]
        tree = {real.get(key, key): [real.get(child, child) for child in children] for key, children in tree.items()}
        assert tree_of(cast) == tree
        assert stored(cast, "id") == rows_under(tree, "root")
        assert len(set(stored(cast, "position"))) == len(stored(cast, "id"))
        nodes = held(cast.facilitator)
        assert stored(cast, "name") == [nodes[nodes[f"r{row}"]["parent"]]["name"] for row in stored(cast, "id")]
        history.append((result, before))
    for result, before in reversed(history):
        undo(cast.facilitator, result)
        assert tree_of(cast) == before
