from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password
from django.utils.translation import gettext_lazy as _


def _new_password(label: Any) -> forms.CharField:
    return forms.CharField(
        label=label,
        strip=False,
        max_length=1000,
        validators=[validate_password],
        help_text=_("At least 8 characters, and not a common password."),
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": _("That name and password do not match."),
    }


class NameForm(forms.Form):
    username = forms.CharField(label=_("Name"), max_length=100)


class RenameForm(forms.Form):
    username = forms.CharField(
        label=_("Name"),
        max_length=100,
        help_text=_("It is the name to sign in with. Projects that show the old name will show the new one."),
    )


class NewAccountForm(forms.Form):
    username = forms.CharField(
        label=_("Your name"),
        max_length=100,
        help_text=_("You sign in with it, and your team sees it."),
        widget=forms.TextInput(attrs={"autocomplete": "username", "autofocus": True}),
    )
    password = _new_password(_("Choose a password"))


class JoinForm(NewAccountForm):
    email = forms.EmailField(
        label=_("E-mail address (optional)"),
        required=False,
        max_length=254,
        help_text=_("For a forgotten password, and for reminders."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.MAIL_SERVER:
            del self.fields["email"]


class ForgottenForm(forms.Form):
    who = forms.CharField(label=_("Name or e-mail address"), max_length=254)


class MailForm(forms.Form):
    email = forms.EmailField(
        label=_("E-mail address"), required=False, max_length=254, help_text=_("Leave it empty to get no mail at all.")
    )
    wants_weekly_note = forms.BooleanField(label=_("A weekly note of my due and overdue actions"), required=False)


class SetPasswordForm(forms.Form):
    password = _new_password(_("New password"))


class ChangePasswordForm(forms.Form):
    current_password = forms.CharField(
        label=_("Current password"), strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"})
    )
    password = _new_password(_("New password"))


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
    days = forms.TypedChoiceField(
        label=_("Expires"),
        coerce=int,
        initial=90,
        choices=[(30, _("In 30 days")), (90, _("In 90 days")), (365, _("In a year")), (0, _("Never"))],
    )
    read_only = forms.BooleanField(label=_("Read-only"), required=False)
