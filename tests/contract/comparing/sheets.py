"""Compares exported sheets. Sheets, columns and notes above a table may be added."""

import re

from tests.contract.comparing.values import differences, places_in

# The day of the export. The kept due dates are in 2001 and 2999, so they are still compared.
TODAY = re.compile(r"20[2-9]\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
MAY_GAIN_ROWS = ("Method",)  # notes, not records


def sheet_differences(kept, now, place=""):
    for name, rows in kept.items():
        if name in now:
            yield from _sheet(_plain(rows), _plain(now[name]), f"{place} sheet {name}", name in MAY_GAIN_ROWS)
        else:
            yield f"{place} sheet {name} has gone"


def _sheet(kept, now, place, may_gain_rows):
    top = max(range(len(kept)), key=lambda index: sum(isinstance(cell, str) for cell in kept[index]))
    titles = {column: title for column, title in enumerate(kept[top]) if title is not None}
    candidates = (list(places_in(titles.values(), row)) for row in now)
    new_top, columns = min(enumerate(candidates), key=lambda found: found[1].count(None), default=(0, [None]))
    if None in columns:
        lost = [title for title, at in zip(titles.values(), columns, strict=False) if at is None]
        yield f"{place} has lost or moved the columns {lost}"
        return
    notes = _filled(kept[:top])
    for note, at in zip(notes, places_in(notes, _filled(now[:new_top])), strict=True):
        if at is None:
            yield f"{place} has lost the note {note!r:.200}"
    old_rows, new_rows = _under(kept[top + 1 :], titles), _under(now[new_top + 1 :], columns)
    if may_gain_rows:
        found = places_in(old_rows, new_rows, lambda old, new: not any(differences(old, new)))
        yield from (f"{place} has lost the row {row}" for row, at in zip(old_rows, found, strict=True) if at is None)
    else:
        yield from differences(old_rows, new_rows, f"{place} rows")


def _plain(rows):
    return [list(map(_cell, row)) for row in rows]


def _cell(value):
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"\d+\.\d{10,}", value):  # a score in a CSV file, whose last digits depend on the processor
        return float(value)
    return TODAY.sub("TODAY", value) or None


def _filled(rows):
    return [cell for row in rows for cell in row if cell is not None]


def _under(rows, columns):
    picked = ([row[column] if column < len(row) else None for column in columns] for row in rows)
    return [row for row in picked if _filled([row])]
