"""Times the worksheet reader on invented files with one row per expert: python benchmarks/reading.py"""

import csv
import io
import random
import time
from collections.abc import Callable

import xlsxwriter

from assessments.beliefs import parse_belief
from assessments.worksheets import read_worksheet

EXPERTS = 10
HEADER = ["ID", "Item", "Failure mode", "Cause", "Expert", "Severity", "Occurrence", "Detection"]


def invented_rows(modes: int) -> list[list[str]]:
    randomness = random.Random(0)

    def rating() -> str:
        level, share = randomness.randint(1, 8), randomness.randint(1, 99)
        return randomness.choice([f"{level}", f"{level}-{level + 2}", f"{level}:{share}% {level + 1}:{100 - share}%"])

    rows = [HEADER]
    for mode in range(modes):
        texts = [f"FM{mode}", f"Item {mode // 20}", f"Failure {mode}", f"Cause {mode}"]
        rows += [[*texts, f"Expert {expert}", rating(), rating(), rating()] for expert in range(EXPERTS)]
    return rows


def as_csv(rows: list[list[str]]) -> bytes:
    output = io.StringIO()
    csv.writer(output).writerows(rows)
    return output.getvalue().encode()


def as_xlsx(rows: list[list[str]]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return output.getvalue()


def report(title: str, work: Callable[..., object], *arguments: object) -> None:
    start = time.process_time()
    work(*arguments)
    print(f"{title:<32}{time.process_time() - start:6.2f} s of CPU")


def main() -> None:
    for modes in (500, 5_000, 20_000):
        rows = invented_rows(modes)
        for name, write in (("CSV", as_csv), ("XLSX", as_xlsx)):
            report(f"{name}, {modes * EXPERTS:,} rows", read_worksheet, write(rows), "benchmark")
    shares = [(first, second) for first in range(1, 98) for second in range(1, 99 - first)]
    texts = [f"{low}:{a}% {high}:{b}%" for low in range(1, 6) for high in (7, 8, 9) for a, b in shares][:60_000]
    report(f"{len(texts):,} distinct ratings", lambda: [parse_belief(text) for text in texts])


if __name__ == "__main__":
    main()
