"""Every expert's ratings as one table: the part of a CSV or XLSX export that imports again."""

import csv
import io
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import IO, Any

from assessments.beliefs import FACTORS
from assessments.models import Project
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services.setup import Setup
from assessments.worksheets import TEAM_DECISION, guard_formula
from assessments.worksheets.export_format import (
    BASELINE,
    EXPERT_CODE,
    FACTS,
    HEADERS,
    RECORD_HEADERS,
    RESULT_HEADERS,
    RULES,
    header_for_extra,
    is_baseline,
    matrix_text,
)
from assessments.worksheets.headers.text_roles import REASONS, WEIGHTS
from documents.services.expert_codes import expert_code
from documents.services.findings import Findings
from documents.services.structure_keys import Cells

IMPORTANCE = tuple(f"{factor}_importance" for factor in FACTORS)
ON_EVERY_ROW = ("ref", "item", "name")
# Long texts stand once, on a failure mode's first row, which keeps a large export within the upload limit.
ON_FIRST_ROW = (*(field for field in TEXT_FIELDS if field not in ON_EVERY_ROW), "saving")
COLUMNS = (*ON_EVERY_ROW, "expert", *FACTORS, *REASONS, *WEIGHTS, *IMPORTANCE, *ON_FIRST_ROW)
_UNRATED = ("",) * 6
# Full weights and no importance go without saying, after the first time.
_ORDINARY = (1, 1, 1, "", "", "")


def headers(findings: Findings) -> list[str]:
    further = (*map(header_for_extra, findings.extra_headers), *findings.structure.headers.values())
    return [*(HEADERS[column] for column in COLUMNS), *further, EXPERT_CODE]


def facts(findings: Findings) -> dict[str, Any]:
    setup = findings.setup
    stated = (findings.round.number, findings.method.key, setup.scale, setup.conflict_level, setup.currency)
    return dict(zip(FACTS, stated, strict=True)) | stated_rules(setup)


def stated_rules(setup: Setup) -> dict[str, Any]:
    usual = Project()
    rules = {name: getattr(setup, name) for name in RULES if getattr(setup, name) != getattr(usual, name)}
    return {RULES[name]: matrix_text(value) if name == "acceptability" else value for name, value in rules.items()}


def rows(findings: Findings) -> Iterator[tuple[int | None, list[Any]]]:
    """Each with the id that it is rated under. The first failure mode lists the whole roster, in order and with codes.

    A shared effect's lines follow the first row that has it, and the elements come last.
    """
    structure, worksheet = findings.structure, findings.standings.worksheet
    experts = [(rater.id, _expert_name(rater.name), (*rater.weights, *rater.importance)) for rater in findings.experts]
    seats, hidden = findings.names.members, findings.names.hidden
    codes = {name: expert_code(seats[member], name, is_alias=hidden) for member, name, _about in experts}

    def table_rows(texts: Cells, lines: list[list[Any]], with_codes: bool = False) -> Iterator[list[Any]]:
        extra, lead = dict(texts.get("extra", ())), [texts.get(field, "") for field in ON_EVERY_ROW]
        more = [texts.get(field, "") for field in ON_FIRST_ROW]
        more += [extra.get(header, "") for header in findings.extra_headers]
        more += [texts.get(field, "") for field in structure.headers]
        for line in lines or [["", *_UNRATED, *_UNRATED]]:
            yield [*lead, *line, *more, codes.get(line[0], "") if with_codes else ""]
            more = [""] * len(more)

    cells = list(dict.fromkeys(cell for mode in findings.modes for cell in (mode.id, *mode.effect_cells)))
    for cell, given in findings.ratings(cells):
        is_first = cell == cells[0]
        lines = [
            [name, *given.get(member, _UNRATED), *(about if is_first or about != _ORDINARY else _UNRATED)]
            for member, name, about in experts
            if member in given or is_first
        ]
        if baseline := given.get(findings.names.baseline_id or 0):
            lines.append([BASELINE, *baseline, *_UNRATED])
        if decided := findings.decisions.get(cell):
            texts = [getattr(decided.get(factor), part, "") for part in ("belief", "reason") for factor in FACTORS]
            lines.append([TEAM_DECISION, *texts, *_UNRATED])
        own = structure.effect_line(cell) if cell in worksheet.effects else structure.row_line(worksheet.row(cell))
        yield from ((cell, row) for row in table_rows(own, lines, is_first))
    yield from ((None, row) for element in structure.element_lines() for row in table_rows(element, []))


def _results(findings: Findings, cell: int | None) -> tuple[list[Any], list[Any]]:
    """Under RESULT_HEADERS, and under RECORD_HEADERS."""
    result: dict[str, Any] = {"record": {}}
    if cell in findings.effects:
        result = {"severity": findings.effect_severity(cell), "record": {"severity": findings.effect_level(cell)}}
    elif cell is not None:
        result = findings.result(findings.standings.worksheet.index[cell])
        result["flags"] = " ".join(result["flags"])
    record = result["record"] | {"class": result.get("acceptability")}
    return [result.get(key) for key in RESULT_HEADERS], [record.get(key) for key in RECORD_HEADERS]


def _expert_name(name: str) -> str:
    is_reserved = is_baseline(name) or " ".join(name.casefold().split()) == TEAM_DECISION.casefold()
    return f"{name} (member)" if is_reserved else name


def write_csv(file: IO[bytes], findings: Findings) -> None:
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer, stated, split = csv.writer(text), facts(findings), len(ON_EVERY_ROW)
    header = headers(findings)
    closing = [*stated, *RECORD_HEADERS.values(), header[-1]]
    writer.writerow(map(_cell, [*header[:split], *RESULT_HEADERS.values(), *header[split:-1], *closing]))
    for cell, lines in groupby(rows(findings), itemgetter(0)):
        results, record = _results(findings, cell)
        for _same, row in lines:
            writer.writerow(map(_cell, [*row[:split], *results, *row[split:-1], *stated.values(), *record, row[-1]]))
    text.detach()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}"
    return guard_formula(value) if value and isinstance(value, str) else value
