"""The ids inside a closed round's snapshot, on the way into a file and out of it."""

from collections.abc import Mapping
from typing import Any

from assessments.services.worksheet import Row


def renumbered(snapshot: Mapping[str, Any], ids: Mapping[str, Mapping[int, int]]) -> dict[str, Any]:
    """Its worksheet and effects. A row that was frozen before there was a structure gets the fields of a flat one."""
    modes = ids["failure_modes"]
    worksheet = [
        row._replace(
            id=modes[row.id],
            failure=row.failure and ids["failures"][row.failure],
            effect_cells=[modes[cell] for cell in row.effect_cells],
        )._asdict()
        | {"saving": None if row.saving is None else str(row.saving)}
        for row in (Row(**each) for each in snapshot["worksheet"])
    ]
    effects = [
        {"cell": modes[each["cell"]], "id": ids["effects"][each["id"]], "name": each["name"], "where": each["where"]}
        for each in snapshot["effects"]
    ]
    return {"worksheet": worksheet, "effects": effects}
