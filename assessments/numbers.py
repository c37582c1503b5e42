"""The one reader of numbers that people type into a page. The worksheet reader knows the spellings."""

import re
import unicodedata
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.worksheets.values import parse_money

_FIGURES = re.compile(r"[\d.,'’\s．，]{1,40}")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def read_number(text: str) -> Decimal:
    """`1200.50`, `1200,50`, `1 200,50` or `1.200,50`. A comma before three digits groups them, as on our pages."""
    typed = unicodedata.normalize("NFKC", text).strip()
    if typed.startswith(("-", "−", "–")):
        raise ValidationError(_("This cannot be below 0."))
    if _THOUSANDS_OR_DECIMALS.fullmatch(typed):
        words = {"typed": typed, "large": typed.replace(".", ""), "small": write_number(Decimal(typed))}
        raise ValidationError(_("“%(typed)s” can be read in two ways. Write %(large)s or %(small)s.") % words)
    try:
        number = parse_money(typed, ".") if _FIGURES.fullmatch(text.strip()) else None
    except ValueError:
        number = None
    if number is None:
        message = _("“%s” is not a number below 1,000,000,000,000. Write it like 1200.50, with no unit.")
        raise ValidationError(message % text.strip()[:40].encode(errors="replace").decode())
    return Decimal(f"{number.normalize():f}")


def write_number(number: Decimal | float | int) -> str:
    """For a field: in full, and so that `read_number` gives it back."""
    text = f"{Decimal(str(number)).normalize():f}"
    return f"{text}0" if _THOUSANDS_OR_DECIMALS.fullmatch(text) else text
