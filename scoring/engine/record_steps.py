"""The worked steps beside a score: the whole numbers, the priority, and what lies behind a warning."""

import numpy as np

from scoring.engine import safety
from scoring.engine.flags import PRIORITY_UNDERSTATED, UNRATED
from scoring.engine.priority import CLASSES, whole_levels
from scoring.engine.rows import ratings_of_record
from scoring.engine.trace import FACTOR_NAMES, Step, Trace
from scoring.engine.wording import show


def record_steps(trace: Trace, record: np.void, values: np.ndarray) -> list[Step]:
    """`values` are the method's."""
    if not record["flags"][0] & UNRATED:
        _whole_numbers(trace, record)
    if record["flags"][0] & PRIORITY_UNDERSTATED:
        _own_priorities(trace, record)
    for cell in np.flatnonzero(safety.is_far_from_majority(trace.block, values)).tolist():
        _majority(trace, cell, values[cell])
    return trace.steps


def _named(trace: Trace, letter: str) -> str:
    return letter if trace.block.factors == 3 else CLASSES[letter]


def _whole_numbers(trace: Trace, record: np.void) -> None:
    factors = trace.block.factors
    levels, averages = record["record"][:factors].tolist(), trace.block.rpn_team.average[:factors].tolist()
    text = (
        "Under any method, a form holds the team's decision or else the weighted average, with a half rounded up. "
        f"RPN of record = {' × '.join(map(str, levels))} = {ratings_of_record(record)['rpn']}."
    )
    if standing := [name.lower() for name, on in zip(FACTOR_NAMES, record["on_baseline"], strict=True) if on]:
        text += f" The team has not rated {' or '.join(standing)}, so the imported starting point stands there."
    if record["action_priority"]:
        text += f" For these levels, the Action Priority table gives {record['action_priority']}."
    if record["class"]:
        text += f" The risk matrix has severity {levels[0]} with occurrence {levels[1]} as {CLASSES[record['class']]}."
    columns = ["Factor", "Decision or average", "Rating of record"]
    trace.step("Ratings of record", text, columns, list(zip(FACTOR_NAMES, averages, levels, strict=False)))


def _own_priorities(trace: Trace, record: np.void) -> None:
    block, views = trace.block, safety.own_views(trace.block)
    levels, letters = whole_levels(views.values[:, 0, : block.factors]), views.priorities(block.panel)[:, 0]
    weights, high = block.weights[:, : block.factors].mean(axis=1), _named(trace, "H")
    table = [
        [trace.expert(row), *levels[row], _named(trace, str(letters[row])), weights[row]]
        for row in np.flatnonzero(views.rated[:, 0].any(axis=1)).tolist()
    ]
    trace.step(
        f"Why it is treated as {high}",
        "Each expert's own means are rounded; a decision replaces them, and the team's value fills a gap. Those who "
        f"reach {high} hold {show(100 * safety.share_with_high(block)[0])}% of the weight. Under the pooled ratings, "
        f"the chance of {high} is {show(100 * record['chance_high'])}%. Half of either is enough.",
        ["Expert", *FACTOR_NAMES[: block.factors], "Own priority", "Weight"],
        _by_name(table),
    )


def _majority(trace: Trace, cell: int, value: float) -> None:
    own = trace.block.own
    trace.step(
        f"{FACTOR_NAMES[cell]}: far from the majority",
        f"The weighted median of the experts' means is {show(own.median[cell])}, and this method gives {show(value)}. "
        f"That is more than {safety.FARTHEST_FROM_MEDIAN} levels away.",
        ["Expert", "Mean of the levels named", "Weight"],
        _by_name([[name, own.named_means[row, cell], own.weights[row, cell]] for row, name in trace.speakers(cell)]),
    )


def _by_name(table: list[list[object]]) -> list[list[object]]:
    """The roster's order would tell who is behind an alias."""
    return sorted(table, key=lambda line: str(line[0]))
