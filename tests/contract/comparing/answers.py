"""Compares what the server answers with what a release answered."""

import re

from tests.contract.comparing.sheets import sheet_differences
from tests.contract.comparing.values import differences

MOVES_WITH_READING = ("exported_at", "last_used_at")
RANDOM = ("token", "hint", "url")
MOMENT = re.compile(r"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d")


def exchange_differences(kept, now, *, flags=(), writing_began=None):
    """`flags` are those that the release knew. What was made after `writing_began` has times and secrets of its own."""

    def excused(key, old, new):
        if key == "flags" and isinstance(old, list) and isinstance(new, list):
            return old == [flag for flag in new if flag in flags or flag in old]
        if key in MOVES_WITH_READING:
            return new is None or bool(MOMENT.match(str(new)))
        if not (writing_began and isinstance(old, str) and isinstance(new, str)):
            return False
        return key in RANDOM or bool(MOMENT.match(old) and MOMENT.match(new) and old[:26] >= writing_began[:26])

    place = f"{kept['method']} {kept['path']} as {kept['who']}: "
    old, new = kept["answer"], now["answer"]
    if kept["status"] != now["status"]:
        yield f"{place}the status was {kept['status']}, and is now {now['status']} ({new!r:.200})"
    elif not (isinstance(old, dict) and isinstance(new, dict)):
        yield from differences(old, new, place)
    elif kept["status"] >= 400:  # a refusal may be reworded
        yield from (f"{place}.{key} has gone" for key in old if key not in new)
    elif old.keys() == new.keys() == {"sheets"}:
        yield from sheet_differences(old["sheets"], new["sheets"], place)
    elif old.get("format") == "quorum-fmea-project":
        yield from differences(_by_field(old), _by_field(new), place, excused)
    else:
        yield from differences(old, new, place, excused)


def _by_field(project_file):
    """Its tables as objects, so that they may gain fields. The version may rise with them."""
    return {
        name: [dict(zip(part["fields"], row, strict=True)) for row in part["rows"]] if _is_table(part) else part
        for name, part in project_file.items()
        if name != "version"
    }


def _is_table(part):
    return isinstance(part, dict) and {"fields", "rows"} <= part.keys()
