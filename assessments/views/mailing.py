"""Sending a join link by mail."""

import re
from email.utils import parseaddr
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from assessments import limits
from assessments.models import Role
from assessments.services import invitations
from assessments.services.access import Access
from assessments.views.forms import InvitationForm
from fmea_site.accounts.mail.addresses import count_request
from fmea_site.core.forms import LinesField

# A comma inside quotes is part of a name, as in what a mail program copies.
_ENTRY = re.compile(r'(?:"[^"]*"|[^,;\n])+')


class MailedInvitationForm(InvitationForm):
    addresses = LinesField(
        label=_("E-mail addresses"), max_length=20_000, help_text=_("One to a line, or with commas between them.")
    )
    field_order = ["addresses"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["hours"].initial = 7 * 24  # mail may lie unread for days

    def clean_addresses(self) -> list[str]:
        found = {}
        for entry in filter(None, map(str.strip, _ENTRY.findall(self.cleaned_data["addresses"]))):
            try:
                address = forms.EmailField(max_length=254).clean(parseaddr(entry)[1] if "<" in entry else entry)
            except ValidationError:
                raise ValidationError(_("“%s” is not an e-mail address, so nothing was sent.") % entry[:100]) from None
            found[address.lower()] = address
        if not 1 <= len(found) <= limits.MEMBERS:
            raise ValidationError(_("Give between 1 and %s addresses.") % limits.MEMBERS)
        return list(found.values())


def mail_invitation(request: HttpRequest, access: Access, data: dict[str, Any]) -> None:
    count_request(request)
    invitations.invite(access, role=data["role"] or Role.EXPERT, hours=data["hours"], mail_to=data["addresses"])
    count = len(data["addresses"])
    text = ngettext("The link is on its way to %s address.", "The link is on its way to %s addresses.", count)
    messages.success(request, text % count)
