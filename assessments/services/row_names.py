"""Naming and counting rows. A failure mode has a row for each cause, so its name alone does not tell them apart."""

from collections.abc import Hashable, Iterable

from django.utils.translation import gettext as _
from django.utils.translation import ngettext


def row_text(ref: str, name: str, cause: str) -> str:
    return " · ".join(filter(None, (f"{ref} {name}".strip(), cause)))


def count_text(rows: int, failures: int) -> str:
    """Such as "18 causes of 6 failure modes", or only "6 failure modes" if each has one row."""
    modes = ngettext("%s failure mode", "%s failure modes", failures) % f"{failures:,}"
    return modes if rows == failures else _("%(rows)s causes of %(modes)s") % {"rows": f"{rows:,}", "modes": modes}


def count_rows(failures: Iterable[Hashable]) -> str:
    """From each row's failure. A row that has none on record is a failure mode of its own."""
    each = list(failures)
    return count_text(len(each), len(set(each) - {None}) + each.count(None))
