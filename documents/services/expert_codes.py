"""The code beside an expert's name in an export, by which an import knows the seat whatever it is called by then.

A code holds only beside the name that it was written with, so writing another name there hands the ratings over.
"""

import hmac
from hashlib import sha256

from assessments.models import Member
from assessments.worksheets.grid import clean_text
from fmea_site.core.text import caseless

# A letter comes first, or a spreadsheet program would take some codes for numbers. Neither is a hexadecimal digit.
_NAME, _ALIAS = "n", "x"


def expert_code(member: Member, shown_name: str, *, is_alias: bool) -> str:
    """An alias's code holds in its own project alone: whoever runs a copy must not learn who is behind it."""
    message = repr((member.project_id if is_alias else None, caseless(clean_text(shown_name))))
    return (_ALIAS if is_alias else _NAME) + hmac.new(member.key.encode(), message.encode(), sha256).hexdigest()[:12]


def is_code_of(member: Member, shown_name: str, code: str) -> bool:
    if code.startswith((_NAME, _ALIAS)):
        return code == expert_code(member, shown_name, is_alias=code.startswith(_ALIAS))
    # The first release put such a code on rating sheets.
    project = member.project
    parts = project.pk, project.created_at.isoformat(), member.pk, caseless(shown_name)
    return code == sha256(repr(parts).encode()).hexdigest()[:12]


def stands_beside_a_name(code: str) -> bool:
    return code.startswith(_NAME)
