"""Members, invitations and joining."""

from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import authenticate
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from assessments.models import Invitation, Role
from assessments.services import invitations, members, roster
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.names import Names
from assessments.views import forms
from assessments.views.base import FORM, WRITE, go, go_back, number_in, project_page, show
from assessments.views.editing import edit
from assessments.views.mailing import MailedInvitationForm, mail_invitation
from fmea_site.accounts import links, throttle
from fmea_site.accounts.forms import JoinForm, NewAccountForm
from fmea_site.accounts.mail import addresses
from fmea_site.accounts.services import new_account
from fmea_site.accounts.sso import flow, identities
from fmea_site.accounts.views import sign_in_as, signed_in_user
from fmea_site.accounts.ways_in import require_passwords
from fmea_site.core.database import write_transaction
from fmea_site.core.errors import Conflict
from fmea_site.core.forms import submit

PERSONAL_LINK_HOURS = 7 * 24


def _describe(request: HttpRequest, invitation: Invitation) -> dict[str, Any]:
    url = links.absolute(request, invitations.path_of(invitation))
    return {"invitation": invitation, "url": url, "local": urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")}


def join_link(request: HttpRequest, access: Access) -> dict[str, Any] | None:
    invitation = invitations.invitation_for_the_room(access)
    return _describe(request, invitation) if invitation else None


@project_page(BELONG, FORM)
def team(request: HttpRequest, access: Access) -> HttpResponse:
    def add(data: dict[str, Any]) -> None:
        members.add_member(
            access, role=data["role"], **{"name" if data["without_account"] else "username": data["name"]}
        )

    if request.method == "POST":
        access.require(FACILITATE)
    is_mail = bool(settings.MAIL_SERVER) and "mail-addresses" in request.POST
    mail_form = MailedInvitationForm(request.POST if is_mail else None, prefix="mail")
    if submit(mail_form, lambda data: mail_invitation(request, access, data)):
        return go(access, "team")
    form = forms.NewMemberForm(None if is_mail else request.POST or None)
    if submit(form, add):
        messages.success(request, _("%s is on the team.") % form.cleaned_data["name"])
        return go(access, "team")
    open_links = (
        [_describe(request, each) for each in invitations.open_invitations(access)] if access.facilitates else []
    )
    context: dict[str, Any] = {
        "form": form,
        "invitation_form": forms.InvitationForm(prefix="link"),
        "links": open_links,
        "mail_form": mail_form,
    }
    return show(request, access, "project/team.html", team=roster.team(Names(access)), **context)


@project_page(FACILITATE, FORM)
def edit_member(request: HttpRequest, access: Access, member_id: int) -> HttpResponse:
    def build(data: Any) -> forms.MemberForm:
        member = members.find_member(access, member_id)
        form = forms.MemberForm(data, {field: getattr(member, field) for field in members.EDITABLE})
        if member.user:
            del form.fields["username"]
        if access.project.factors == 2:
            del form.fields["detection_weight"]
        return form

    form, saved = edit(request, access, build, lambda form: members.update_member(access, member_id, **form.edits()))
    if saved:
        messages.success(request, _("The member is saved."))
        return go(access, "team")
    member = members.find_member(access, member_id)
    return show(request, access, "project/member.html", form.http_status, form=form, member=member)


@project_page(BELONG, WRITE)
def remove_member(request: HttpRequest, access: Access, member_id: int) -> HttpResponse:
    members.remove_member(access, member_id)
    if member_id == access.member.pk:
        messages.success(request, _("You have left the project."))
        return redirect("projects")
    messages.success(request, _("The member is removed. Their ratings stay in the history and in closed rounds."))
    return go(access, "team")


@project_page(FACILITATE, WRITE)
def invite(request: HttpRequest, access: Access) -> HttpResponse:
    form = forms.InvitationForm(request.POST, prefix="link")
    if (member_id := number_in(request.POST, "member")) is not None:
        invitations.invite(access, member=member_id, hours=PERSONAL_LINK_HOURS)
    elif form.is_valid():
        invitations.invite(access, role=form.cleaned_data["role"] or Role.EXPERT, hours=form.cleaned_data["hours"])
    else:
        invitations.invite(access)
    return go_back(request, access, "team")


@project_page(FACILITATE, WRITE)
def revoke_invitation(request: HttpRequest, access: Access, invitation_id: int) -> HttpResponse:
    invitations.revoke(access, invitation_id)
    messages.success(request, _("The link no longer works."))
    return go_back(request, access, "team")


@never_cache
@csrf_exempt
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """A second tap on Join may bring the first one's session beside the old form's token. That changes nothing."""
    invitation = invitations.find_invitation(secret, even_if_spent=True)
    if invitation and request.user.is_authenticated and invitations.has_seated(invitation, signed_in_user(request)):
        return redirect("project", invitation.project_id)
    return _join(request, secret, invitation)


@csrf_protect
def _join(request: HttpRequest, secret: str, invitation: Invitation | None) -> HttpResponse:
    if invitation and _sign_in_again(request, invitation):
        return redirect("project", invitation.project_id)
    if invitation is None or invitations.find_invitation(secret) is None:
        return throttle.refuse_link(request)
    if request.user.is_authenticated:
        if request.method != "POST":
            return render(request, "join.html", {"invitation": invitation})
        invitations.accept(invitation, signed_in_user(request))
        return redirect("project", invitation.project_id)
    if flow.is_asked_for(request):
        return flow.begin(request, makes_account=True)
    if visitor := flow.returned(request):
        with write_transaction():  # a link that fails now must leave no account behind
            user = identities.account_of(visitor) or identities.make_account(visitor)
            invitations.accept(invitation, user)
        sign_in_as(request, user)
        return redirect("project", invitation.project_id)
    return _register(request, invitation)


def _register(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    def register(data: dict[str, Any]) -> None:
        was_there = invitations.has_just_registered(invitation, data["username"])
        user = new_account(username=data["username"], password=data["password"])
        try:
            invitations.accept(invitation, user)
        except (Conflict, ValidationError):
            # The first tap may have got through while this one was on its way.
            if was_there or not _sign_in_again(request, invitation):
                raise
        else:
            sign_in_as(request, user)
            if data.get("email"):
                addresses.ask_to_confirm(user, data["email"])

    if request.method == "POST":
        require_passwords()
        if throttle.NEW_ACCOUNTS.exceeded(request):
            return throttle.too_many_attempts(request)
        throttle.NEW_ACCOUNTS.count(request)
    form = JoinForm(request.POST or None, initial={"username": invitation.member.name if invitation.member else ""})
    if submit(form, register):
        return redirect("project", invitation.project_id)
    return render(request, "join.html", {"invitation": invitation, "form": form})


def _sign_in_again(request: HttpRequest, invitation: Invitation) -> bool:
    """The browser drops the answer to the first tap, so the second has to sign the new account in."""
    form = NewAccountForm(request.POST)
    if not form.is_valid() or not invitations.has_just_registered(invitation, form.cleaned_data["username"]):
        return False
    if user := authenticate(request, **form.cleaned_data):
        sign_in_as(request, user)
    return user is not None
