"""The fields of a form's title block. Free of Django, so that the file reader can know them again."""

from collections.abc import Iterable
from typing import Any

MOST_FIELDS = 40
KEY_LENGTH = 100
TEXT_LENGTH = 1000

# Any other key is a project's own field, and is its own label. Labels are never translated in a file.
LABELS = {
    "company": "Company",
    "location": "Location",
    "customer": "Customer",
    "model_year": "Model year or programme",
    "subject": "Subject",
    "start_date": "Start date",
    "revision_date": "Revision date",
    "team": "Team",
    "fmea_number": "FMEA number",
    "responsibility": "Responsibility",
    "confidentiality": "Confidentiality",
    "key_date": "Key date",
    "prepared_by": "Prepared by",
}
_CLASSIC_LABELS = {
    "subject": "Item",
    "start_date": "Original date",
    "revision_date": "Revised date",
    "team": "Core team",
}
_FIELDS = {
    "plain": "company subject fmea_number responsibility start_date revision_date team",
    "aiag4": "fmea_number subject responsibility model_year key_date start_date revision_date team prepared_by",
}
_KEYS = {label.casefold(): key for labels in (LABELS, _CLASSIC_LABELS) for key, label in labels.items()}
_KEYS |= {key: key for key in LABELS}
# A copy of a project is another document.
NOT_COPIED = ("fmea_number", "start_date", "revision_date", "key_date")

# A form fills these in by itself.
_FILLED_IN = ("subject", "team", "start_date", "revision_date", "prepared_by")


def key_for(name: str) -> str:
    """A standard field goes by its key, whichever of its names is given."""
    name = " ".join(name.split())
    return _KEYS.get(name.casefold(), name)


def fields_of(form: str, header: Iterable[Any]) -> list[tuple[str, str, str]]:
    """The key, label and text of the form's own fields, and then of the others that are filled."""
    standard = _FIELDS[form].split() if form in _FIELDS else list(LABELS)[:-2]
    labels = LABELS | (_CLASSIC_LABELS if form == "aiag4" else {})
    texts = dict.fromkeys(standard, "") | dict(header)
    return [(key, labels.get(key, key), text) for key, text in texts.items()]


def left_empty(form: str, header: Iterable[Any]) -> list[str]:
    """The labels of the fields that would be blank on the form."""
    return [label for key, label, text in fields_of(form, header) if not text and key not in _FILLED_IN]
