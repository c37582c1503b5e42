"""Mutates small files of every format and reads them: python -m benchmarks.fuzzing [SECONDS] [SEED] [FOLDER]

Only a WorksheetError may come out, within bounds on time and memory. A grid must keep its promises, and the fast
way through an XLSX sheet must agree with the parser. The first file for each kind of failure is saved in FOLDER.
"""

import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from unittest import mock

from assessments.worksheets import WorksheetError
from assessments.worksheets.formats import load_grids
from assessments.worksheets.formats.xlsx_plain_rows import PlainRows
from assessments.worksheets.grid import Grid, as_shown, kind_of
from assessments.worksheets.limits import MAX_COLUMNS
from tests.assessments.worksheets.formats import samples
from tests.assessments.worksheets.formats.markup import packed, unpacked
from tests.assessments.worksheets.writers import write

SECONDS_PER_FILE, MEMORY_BYTES = 3, 1 << 30
DRAWING = "Failure mode|Cause|S|O|D\nLeak|Rust, wet|5|2|3\n^|Dent~deep|^|6-7|1"
NUMBERS = [b"", b"0", b"-1", b"1", b"2", b"1023", b"1025", b"99999", b"2147483647", b"1e308", b"1e-320", b"nan", b"inf"]
NUMBERS += [b"9" * 5000, b"1.5", b" 3 ", "²".encode(), "٣".encode()]
SIGNS = [bytes([code]) for code in b"<>&\"'|\\*_`[]#-:;,.0?/%@=\n\r\t \0\x81\xa1\xff"]
SIGNS += [b"<!--", b"-->", b"```", b"<table>", b"</table>", b"<td rowspan=0>", b"_xD800_", b"&#0;", b"E+", b"[<0]"]
NUMBER, VALUE = re.compile(rb"\d+"), re.compile(rb'(?<==")[^"]*|(?<=>)[^<]+')
ATTRIBUTE, LINE = re.compile(rb' [\w:-]+="[^"]*"'), re.compile(rb".*\n")
ELEMENT = re.compile(rb"(?=(<([\w:-]+)(?: [^<>]*)?(?:/>|>.{0,2000}?</\2>)))", re.DOTALL)


class TooSlowError(BaseException):
    pass


def seeds() -> dict[str, bytes]:
    names = ["workbook", "calc", "flat_calc", "writer", "word", "spreadsheet_2003", "web_page", "markdown"]
    return {
        **{name: getattr(samples, name)() for name in names},
        **{name: write(DRAWING, name) for name in ("xlsx", "xls", "csv")},
        "gbk": "失效模式;S;O;D\n80℃ 泄漏 ±5;7;3;2\n".encode("gbk"),
    }


def mutated_text(text: bytes, randomness: random.Random) -> bytes:
    def spans(pattern: re.Pattern[bytes]) -> list[tuple[int, int]]:
        return [found.span(1 if pattern is ELEMENT else 0) for found in pattern.finditer(text[:20_000])] or [(0, 0)]

    pattern = randomness.choice([NUMBER, VALUE, VALUE, ATTRIBUTE, ELEMENT, ELEMENT, LINE])
    (start, end), other = randomness.choices(spans(pattern), k=2)
    piece, donor, sign = text[start:end], text[slice(*other)], randomness.choice(SIGNS)
    cut, times = randomness.randint(0, len(piece)), randomness.choice([2, 2, 2, 2, 3, 3, 30, 1200])
    opening, closing = piece[: piece.find(b">") + 1], piece[piece.rfind(b"<") :]
    changes = [
        lambda: b"",
        lambda: donor,
        lambda: piece + donor,
        lambda: piece * min(times, 100_000 // (len(piece) + 1)),
        lambda: opening + donor + piece[len(opening) :],
        lambda: opening[:99] * times + piece + closing[:99] * times if pattern is ELEMENT else piece[:cut],
        lambda: piece[:cut] + sign * randomness.choice([1, 1, 1, 2, 20_000]) + piece[cut:],
    ]
    new = randomness.choice(NUMBERS) if pattern is NUMBER else randomness.choice(changes)()
    return text[:start] + new + text[end:]


def mutated_bytes(data: bytes, randomness: random.Random) -> bytes:
    changed = bytearray(data)
    for _ in range(randomness.randint(1, 6)):
        changed[randomness.randrange(len(changed))] = randomness.choice([0, 1, 127, 255, randomness.randrange(256)])
    return bytes(changed[: randomness.choice([None, None, None, randomness.randrange(len(data))])])


def mutated(data: bytes, randomness: random.Random) -> bytes:
    if data.startswith(b"\xd0") or randomness.random() < 0.1:
        return mutated_bytes(data, randomness)
    parts = unpacked(data) if data.startswith(b"PK") else {"": data}
    for _ in range(randomness.randint(1, 4)):
        (name,) = randomness.choices(list(parts), [min(len(part), 2000) + 1 for part in parts.values()])
        parts[name] = mutated_text(parts[name], randomness)
    return parts.get("") or packed(parts)


def described(grid: Grid) -> object:
    assert list(grid.rows) == sorted(grid.rows) and min(grid.rows, default=0) >= 0, "rows out of order"
    assert all(any(cells) and len(cells) <= MAX_COLUMNS for cells in grid.rows.values()), "an empty or wide row"
    assert all(first.stop <= second.start for first, second in pairwise(grid.tables)), "tables overlap"
    assert set(grid.headings) <= set(grid.rows), "a heading with no row"
    rows = list(grid.rows.items())[:100]
    cells = [(row, cell.encode(), kind_of(cell), as_shown(cell)) for row, cells in rows for cell in cells]
    return cells, grid.merges, [note.encode() for note in grid.notes]


def outcome(data: bytes) -> object:
    try:
        return list(map(described, load_grids(data)))
    except WorksheetError as error:
        # These are taken for damage in the file, but a file that is only text has none.
        if isinstance(error.__cause__, LookupError | ValueError) and "corrupt" in str(error):
            assert data.startswith((b"PK", b"\xd0")) or b"PK" in data or b"xmlns" in data, repr(error.__cause__)
        return None


def check(name: str, data: bytes) -> bool:
    found = outcome(data)
    if name in ("workbook", "xlsx"):
        with mock.patch.object(PlainRows, "take_from", all_to_the_parser):
            # The fast way overlooks damage in attributes that mean nothing to it.
            assert outcome(data) in (found, None), "the fast way differs"
    return found is not None


def all_to_the_parser(self: PlainRows, chunks: Iterator[bytes], reader: object) -> Iterator[bytes]:
    return chunks


def interrupt(*arguments: object) -> None:
    raise TooSlowError


def main(seconds: float, seed: int, folder: Path) -> int:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGVTALRM, interrupt)
    folder.mkdir(parents=True, exist_ok=True)
    randomness, files, end = random.Random(seed), seeds(), time.monotonic() + seconds
    counts: Counter[str] = Counter()
    failures: set[str] = set()
    while time.monotonic() < end:
        # Each XLS file costs a process.
        (name,) = randomness.choices(list(files), [1 if name == "xls" else 20 for name in files])
        data = mutated(files[name], randomness)
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_PER_FILE)
        try:
            counts["read" if check(name, data) else "refused"] += 1
        except (Exception, TooSlowError) as error:
            counts["failed"] += 1
            place = traceback.extract_tb(error.__traceback__)[-2 if isinstance(error, TooSlowError) else -1]
            if (
                kind := f"{name}: {type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
            ) not in failures:
                failures.add(kind)
                (path := folder / f"{seed}-{len(failures)}.{name}").write_bytes(data)
                print(f"{kind}: {str(error)[:100]} ({path})", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(", ".join(f"{count:,} {result}" for result, count in counts.items()))
    return bool(failures)


if __name__ == "__main__":
    duration, first_seed, output = [*sys.argv[1:], "", "", ""][:3]
    sys.exit(main(float(duration or 60), int(first_seed or 0), Path(output or tempfile.mkdtemp())))
