"""The home page is drawn by `assessments`, which knows nothing of releases."""

from typing import Any

from django import template

from documents.services.waiting import waiting_for
from fmea_site.accounts.models import User

register = template.Library()


@register.inclusion_tag("releases/waiting.html")
def waiting_work(user: User) -> dict[str, Any]:
    return {"waiting": waiting_for(user)}
