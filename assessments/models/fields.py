"""Column types that several models share."""

import secrets
from decimal import Decimal
from typing import Any

from django.core.validators import MaxLengthValidator, MaxValueValidator, MinValueValidator
from django.db import models

from assessments import limits


def new_stamp() -> str:
    """Names one state of something cached. Random, because a counter would repeat after a restore."""
    return secrets.token_hex(8)


def long_text(label: Any = None, *, blank: bool = True) -> "models.TextField[str, str]":
    return models.TextField(label, blank=blank, validators=[MaxLengthValidator(limits.TEXT_LENGTH)])


def money(label: Any) -> "models.DecimalField[Decimal | None, Decimal | None]":
    """Empty means not known, which is never the same as 0."""
    return models.DecimalField(
        label, max_digits=14, decimal_places=2, null=True, blank=True, validators=[MinValueValidator(Decimal(0))]
    )


def proportion(label: Any, **options: Any) -> "models.DecimalField[Decimal, Decimal]":
    bounds = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(1))]
    return models.DecimalField(label, max_digits=7, decimal_places=6, validators=bounds, **options)
