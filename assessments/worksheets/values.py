"""Money, dates and statuses as people type them. Each parser raises ValueError with a message for the user."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from assessments.beliefs.errors import quoted
from assessments.beliefs.spelling import is_no_opinion, plain_spelling

from .grid import kind_of
from .headers.words import fold

First = Literal["day", "month", "year", ""]
_CURRENCY = re.compile(
    r"(?:us|r|c|a)?\$|[€£¥￥₹元]|[.,]-+$|(?<![a-z])(?:eur(?:os?)?|usd|gbp|chf|cny|rmb|jpy|brl|mxn|cad|aud|inr|sek|pln)\b"
)
_AMOUNT = {
    ".": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})?(?:\.\d+)?"),
    ",": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)?(?:,\d+)?"),
}
_MAX_AMOUNT = 10**12
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?: .*)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,2})[日.]?(?:[ t].*)?")
_QUARTER = re.compile(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]{0,3}(\d{4})")
_TRAILING_DATE = re.compile(
    r"(?<![\w./-])(\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -]\d{4}|[A-Za-z]{3,9} \d\d?, \d{4})\)?$"
)
_BEFORE_A_DATE = re.compile(r"(?:[\s,;/–(:-]{1,6}(?:by|due|until|bis|T)\b)?[\s,;/–(:-]{0,9}$")
_YEAR_FIRST_SCRIPT = re.compile("[\u3040-\ud7af]")
_DAY_FIRST_WORD = re.compile(
    r"\b(?:termin|frist|\w*datum|delai|echeance|fecha|plazo|prazo|scadenza|wanneer|tarih\w*|срок\w*|дата)\b"
)
_MONTHS = (
    *("jan ene gen", "feb fev", "mar mrz", "apr avr abr", "may mai mag", "jun juin giu", "jul juil lug"),
    *("aug aou ago", "sep set", "oct okt out ott", "nov", "dec dez dic"),
)
_STATUSES = {
    "proposed": "proposed|open|new|idea|not (?:yet )?(?:started|done)(?: yet)?|to ?do|"
    "pending|decision pending|offen|vorgeschlagen|ouverte?|"
    "proposee?|a faire|abiert[ao]|propuest[ao]|pendiente|abert[ao]|propost[ao]|pendente|apert[ao]|"
    "建议|未开始|待定|未着手|未対応|미착수|open?staand|otwart[ea]|acik|открыт[оа]?",
    "planned": "planned|scheduled|approved|implementation pending|geplant|planifiee?|prevue?|planificad[ao]|"
    "planejad[ao]|pianificat[ao]|计划中?|已计划",
    "in_progress": "in[ _-]?progress|ongoing|started|wip|underway|in (?:arbeit|bearbeitung|umsetzung)|laufend|en cours|"
    "en (?:curso|proceso|progreso)|em (?:andamento|curso)|in corso|"
    "进行中|対応中|実施中|진행 ?중|lopend|w trakcie|devam ediyor|в работе",
    "done": "done|completed?|closed|fixed|resolved|mitigated|已缓解|已修复|已解决|"
    "implemented|finished|erledigt|abgeschlossen|umgesetzt|faite?|terminee?|realisee?|"
    "soldee?|hech[ao]|cerrad[ao]|completad[ao]|concluid[ao]|fechad[ao]|completat[ao]|chius[ao]|已?完成|已关闭|"
    "完了|対応済み?|実施済み?|완료|gereed|afgerond|zakonczon[ea]|wykonan[eo]|tamamlandi|выполнен[оа]?|закрыт[оа]?",
    "dropped": "dropped|cancell?ed|rejected|not implemented|discarded|verworfen|abgelehnt|abandonnee?|annulee?|"
    "cancelad[ao]|descartad[ao]|annullat[ao]|已?取消",
}


def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 20 and is_no_opinion(plain_spelling(cell)))


def _amounts(cell: str) -> dict[str, Decimal]:
    """What the cell would mean with each decimal mark."""
    typed = plain_spelling(cell[:60])
    text = _CURRENCY.sub("", typed).strip()
    thousands = 1000 if text.endswith("k") else 1
    digits = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text.removesuffix("k").strip())
    readings = {
        mark: Decimal(digits.replace("," if mark == "." else ".", "").replace(",", ".")) * thousands
        for mark, pattern in _AMOUNT.items()
        if digits and digits.isascii() and pattern.fullmatch(digits)
    }
    if len(set(readings.values())) == 2 and text != typed and thousands == 1:
        # Beside a currency sign, three digits after the mark are not cents.
        mark = max(readings, key=readings.__getitem__)
        return {mark: readings[mark]}
    return readings


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The mark that a column's unambiguous amounts agree on."""
    marks = {mark for cell in cells if not kind_of(cell) and len(found := _amounts(cell)) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def parse_money(cell: str, decimal_mark: str | None = None) -> Decimal | None:
    if is_blank(cell):
        return None
    readings = _amounts(cell)
    mark = "." if kind_of(cell) == "number" else decimal_mark
    amounts = {readings[mark]} if mark in readings else set(readings.values())
    if len(amounts) > 1:
        raise ValueError(
            f"{quoted(cell)} could be {min(amounts)} or {max(amounts)}. Write it without a thousands mark."
        )
    if not amounts or max(amounts) >= _MAX_AMOUNT:
        raise ValueError(f"{quoted(cell)} is not an amount from 0 to below {_MAX_AMOUNT:,}. Write it like 1200.50.")
    return amounts.pop()


def date_order(cells: Iterable[str], titles: str = "") -> First:
    """What a column's dates begin with: by those with a day above 12, or by the language of its title."""
    if _YEAR_FIRST_SCRIPT.search(titles):
        return "year"
    matches = filter(None, (_NUMERIC_DATE.fullmatch(cell) for cell in cells))
    orders = {int(match[1]) > 12 for match in matches if (int(match[1]) > 12) != (int(match[3]) > 12)}
    if len(orders) == 1:
        return "day" if orders.pop() else "month"
    return "day" if not orders and _DAY_FIRST_WORD.search(fold(titles)) else ""


def parse_date(cell: str, first: First = "") -> date | None:
    if is_blank(cell):
        return None
    year, month, day = _date_parts(cell, first)
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a date. Write it like 2027-03-31.") from None


def split_date(cell: str) -> tuple[str, str]:
    """A text, and the date that it ends in, if any."""
    match = _TRAILING_DATE.search(cell, max(len(cell) - 40, 0))
    return (_BEFORE_A_DATE.sub("", cell[: match.start()]), match[1]) if match else (cell, "")


def _date_parts(cell: str, first: First) -> tuple[int, int, int]:
    text = fold(cell[:60])
    if match := _QUARTER.fullmatch(text):  # due by its end
        month = 3 * int(match[2] or match[3])
        return int(match[1] or match[4]), month, 30 + (month in (3, 12))
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _NUMERIC_DATE.fullmatch(text):
        one, two, three = int(match[1]), int(match[3]), int(match[4])
        if first == "year" and three < 100 and one >= 15:  # 05.03.21 is hardly in 2005
            return one, two, three
        if max(one, two) > 12 or one == two or match[2] == ".":
            first = "day" if two <= 12 else "month"
        if first not in ("day", "month"):
            raise ValueError(f"{quoted(cell)} could have the day or the month first. Write it like 2027-03-31.")
        return (three, two, one) if first == "day" else (three, one, two)
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    words = re.findall("[a-z]{3,}", text)
    months = [at for at, names in enumerate(_MONTHS, 1) for word in words if word.startswith(tuple(names.split()))]
    if len(months) == 1 and len(numbers) == 2 and max(numbers) < 10_000:
        day, year = sorted(numbers) if max(numbers) > 31 else numbers
        return year, months[0], day
    return 0, 0, 0


def parse_status(cell: str) -> str:
    if is_blank(cell):
        return ""
    text = " ".join(fold(cell[:60]).split()).strip(" .✅✔✓☑⏳🟢🟡🔴\ufe0f")
    for status, spellings in _STATUSES.items():
        if re.fullmatch(fold(spellings), text):
            return status
    raise ValueError(f"{quoted(cell)} is not a status. Use proposed, planned, in progress, done or dropped.")
