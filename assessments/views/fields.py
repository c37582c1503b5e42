"""Form fields for numbers. They are text boxes: a browser's number box drops a decimal comma, and 1,5 becomes 15."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.numbers import read_number, write_number


class NumberField(forms.DecimalField):
    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Decimal | None:  # type: ignore[override]
        text = self.prepare_value(value) or ""
        return read_number(text) if text.strip() else None

    def prepare_value(self, value: Any) -> Any:
        return write_number(value) if isinstance(value, Decimal | float | int) else value


class WholeNumberField(NumberField):
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})

    def clean(self, value: Any) -> int | None:
        number = super().clean(value)
        if number is not None and number % 1:
            raise ValidationError(_("Give a whole number."))
        return None if number is None else int(number)


def money_field(**options: Any) -> NumberField:
    return NumberField(max_digits=14, decimal_places=2, required=False, **options)
