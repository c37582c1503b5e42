"""Every expert's ratings as one table: the part of a CSV or XLSX export that imports again."""

import csv
import io
from collections.abc import Iterator
from typing import IO, Any

from assessments.beliefs import FACTORS
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.worksheets import TEAM_DECISION, guard_formula
from assessments.worksheets.export_format import EXPERT_CODE, FACTS, HEADERS, RESULT_HEADERS, header_for_extra
from assessments.worksheets.headers.mapping import REASONS, WEIGHTS
from documents.services.expert_codes import expert_code
from documents.services.findings import Findings

IMPORTANCE = tuple(f"{factor}_importance" for factor in FACTORS)
ON_EVERY_ROW = ("ref", "item", "name")
# Long texts stand once, on a failure mode's first row, which keeps a large export within the upload limit.
ON_FIRST_ROW = (*(field for field in TEXT_FIELDS if field not in ON_EVERY_ROW), "saving")
COLUMNS = (*ON_EVERY_ROW, "expert", *FACTORS, *REASONS, *WEIGHTS, *IMPORTANCE, *ON_FIRST_ROW)
_UNRATED = ("",) * 6
# Full weights and no importance go without saying, after the first time.
_ORDINARY = (1, 1, 1, "", "", "")


def headers(findings: Findings) -> list[str]:
    return [*(HEADERS[column] for column in COLUMNS), *map(header_for_extra, findings.extra_headers), EXPERT_CODE]


def facts(findings: Findings) -> dict[str, Any]:
    setup = findings.setup
    stated = (findings.round.number, findings.method.key, setup.scale, setup.conflict_level, setup.currency)
    return dict(zip(FACTS, stated, strict=True))


def rows(findings: Findings) -> Iterator[tuple[int, list[Any]]]:
    """Each with its failure mode's index. The first failure mode lists the whole roster, in order and with codes."""
    nothing_more = [""] * (len(ON_FIRST_ROW) + len(findings.extra_headers))
    experts = [(rater.id, _expert_name(rater.name), (*rater.weights, *rater.importance)) for rater in findings.experts]
    seats, hidden = findings.names.members, findings.names.hidden
    codes = {name: expert_code(seats[member], name, is_alias=hidden) for member, name, _about in experts}
    for index, mode, given in findings.ratings():
        lines = [
            [name, *given.get(member, _UNRATED), *(about if index == 0 or about != _ORDINARY else _UNRATED)]
            for member, name, about in experts
            if member in given or index == 0
        ]
        if decided := findings.decisions.get(mode.id):
            texts = [getattr(decided.get(factor), part, "") for part in ("belief", "reason") for factor in FACTORS]
            lines.append([TEAM_DECISION, *texts, *_UNRATED])
        extra = dict(mode.extra)
        more = [
            *(getattr(mode, field) for field in ON_FIRST_ROW),
            *(extra.get(key, "") for key in findings.extra_headers),
        ]
        for line in lines or [["", *_UNRATED, *_UNRATED]]:
            yield (
                index,
                [mode.ref, mode.item, mode.name, *line, *more, codes.get(str(line[0]), "") if index == 0 else ""],
            )
            more = nothing_more


def _expert_name(name: str) -> str:
    return f"{name} (member)" if " ".join(name.casefold().split()) == TEAM_DECISION.casefold() else name


def write_csv(file: IO[bytes], findings: Findings) -> None:
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer, stated, split = csv.writer(text), facts(findings), len(ON_EVERY_ROW)
    header = headers(findings)
    writer.writerow(map(_cell, [*header[:split], *RESULT_HEADERS.values(), *header[split:-1], *stated, header[-1]]))
    last_index, results = -1, []
    for index, row in rows(findings):
        if index != last_index:
            result = findings.result(index)
            result["flags"] = " ".join(result["flags"])
            last_index, results = index, [result[key] for key in RESULT_HEADERS]
        writer.writerow(map(_cell, [*row[:split], *results, *row[split:-1], *stated.values(), row[-1]]))
    text.detach()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}"
    return guard_formula(value) if value and isinstance(value, str) else value
