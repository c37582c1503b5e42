"""Signing in, the account page, and the administrator's page."""

from datetime import timedelta
from typing import Any, cast

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fmea_site.accounts import forms, links, names, policy, services, throttle
from fmea_site.accounts.mail import addresses
from fmea_site.accounts.models import AccountEvent, User
from fmea_site.accounts.sso import flow, identities
from fmea_site.accounts.ways_in import require_passwords
from fmea_site.core.database import write_transaction
from fmea_site.core.forms import submit
from fmea_site.core.queries import number_in


def signed_in_user(request: HttpRequest) -> User:
    return cast(User, request.user)


def sign_in_as(request: HttpRequest, user: User) -> None:
    auth.login(request, user, backend="fmea_site.accounts.sessions.Backend")


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = forms.SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if visitor := flow.returned(request):
            sign_in_as(request, identities.account_for_sign_in(visitor))
            return redirect(self.get_success_url())
        return super().get(request, *args, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if flow.is_asked_for(request):
            return flow.begin(request, makes_account=identities.admits_anyone())
        require_passwords()
        if throttle.FAILED_SIGN_INS.exceeded(request):
            return throttle.too_many_attempts(request)
        return super().post(request, *args, **kwargs)

    def form_invalid(self, form: Any) -> HttpResponse:
        # Tries on a locked name do not count, or one stuck script would lock out the whole address.
        if not getattr(self.request, "axes_locked_out", False):
            throttle.FAILED_SIGN_INS.count(self.request)
        return super().form_invalid(form)


@never_cache
def setup(request: HttpRequest, secret: str) -> HttpResponse:
    if not links.is_setup_secret(secret):
        return throttle.refuse_link(request)
    if flow.is_asked_for(request):
        return flow.begin(request, makes_account=True)
    if visitor := flow.returned(request):
        with write_transaction():
            first = services.create_first_account(visitor.name)
            identities.tie(first, visitor)
        sign_in_as(request, first)
        return redirect("projects")

    def create(data: dict[str, Any]) -> None:
        require_passwords()
        sign_in_as(request, services.create_first_account(**data))

    form = forms.NewAccountForm(request.POST or None)
    if submit(form, create):
        return redirect("projects")
    return render(request, "accounts/setup.html", {"form": form})


@never_cache
def reset(request: HttpRequest, secret: str) -> HttpResponse:
    user = links.user_of_reset_secret(secret)
    if user is None:
        return throttle.refuse_link(request)
    if flow.is_asked_for(request):
        return flow.begin(request)
    if visitor := flow.returned(request):
        identities.tie(user, visitor)
    form = forms.SetPasswordForm(request.POST or None)
    if visitor or submit(form, lambda data: services.set_password(user, data["password"])):
        sign_in_as(request, user)
        return redirect("projects")
    return render(request, "accounts/reset.html", {"form": form, "account": user})


@login_required
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    if flow.is_asked_for(request):
        return flow.begin(request)
    if visitor := flow.returned(request):
        identities.tie(user, visitor)
        messages.success(request, _("Single sign-on now opens this account."))
    password_form = forms.ChangePasswordForm(request.POST if "password" in request.POST else None)
    token_form = forms.TokenForm(request.POST if "days" in request.POST else None)
    name_form = forms.RenameForm(
        request.POST if "username" in request.POST else None, initial={"username": user.username}
    )
    mail_form = forms.MailForm(
        request.POST if settings.MAIL_SERVER and "email" in request.POST else None,
        initial={"email": user.email, "wants_weekly_note": user.wants_weekly_note},
    )
    context: dict[str, Any] = {"name_form": name_form, "password_form": password_form, "token_form": token_form}
    context.update(mail_form=mail_form, is_connected=identities.is_connected(user))

    def choose_mail(data: dict[str, Any]) -> None:
        if addresses.choose(request, user, **data):
            messages.success(request, _("A link is on its way to %s. Open it to confirm the address.") % data["email"])
        else:
            messages.success(request, _("Your choice of mail is saved."))

    def change_password(data: dict[str, Any]) -> None:
        services.change_password(request, user, **data)
        auth.update_session_auth_hash(request, user)

    def create_token(data: dict[str, Any]) -> None:
        if user.tokens.filter(name=data["name"]).exists():  # as when the page is reloaded
            raise ValidationError({"name": _("You already have a token of this name.")})
        expiry = timezone.now() + timedelta(days=data["days"]) if data["days"] else None
        _token, secret = services.create_token(user, name=data["name"], read_only=data["read_only"], expires_at=expiry)
        context.update(new_secret=secret, token_form=forms.TokenForm())

    if submit(name_form, lambda data: names.rename_account(user, data["username"], by=user)):
        messages.success(request, _("Your name is saved. Use it the next time you sign in."))
        return redirect("account")
    if submit(password_form, change_password):
        messages.success(request, _("Your password is changed."))
        return redirect("account")
    if submit(mail_form, choose_mail):
        return redirect("account")
    submit(token_form, create_token)
    context.update(tokens=user.tokens.all(), events=user.events.select_related("actor", "user")[:20])
    return render(request, "accounts/account.html", context)


@login_required
@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    services.revoke_token(get_object_or_404(signed_in_user(request).tokens, pk=token_id))
    messages.success(request, _("The token is revoked."))
    return redirect("account")


@login_required
@never_cache
def administration(request: HttpRequest) -> HttpResponse:
    administrator = signed_in_user(request)
    services.require_administrator(administrator)
    form = forms.NameForm(request.POST if "username" in request.POST else None)
    context: dict[str, Any] = {"form": form}

    def show_link(user: User) -> None:
        path = services.issue_reset_link(user, by=administrator)
        context.update(link=links.absolute(request, path), link_user=user, form=forms.NameForm())

    submit(form, lambda data: show_link(services.save_account(services.new_account(data["username"]))))
    for action in ("reset", "disable", "enable", "allow", "forbid"):
        if (user_id := number_in(request.POST, action)) is not None:
            user = get_object_or_404(User, pk=user_id)
            if action == "reset":
                show_link(user)
            elif action in ("allow", "forbid"):
                policy.set_may_create(user, action == "allow", by=administrator)
            else:
                services.set_enabled(user, action == "enable", by=administrator)
    if "creators" in request.POST:
        policy.set_everyone_creates(request.POST["creators"] == "everyone", by=administrator)
    context.update(
        everyone_creates=policy.everyone_creates(),
        page=Paginator(names.accounts_by_name(), 100).get_page(request.GET.get("page")),
        events=AccountEvent.objects.select_related("actor", "user")[:100],
    )
    return render(request, "accounts/administration.html", context)


@login_required
@never_cache
def rename_account(request: HttpRequest, user_id: int) -> HttpResponse:
    administrator = signed_in_user(request)
    services.require_administrator(administrator)
    user = get_object_or_404(User, pk=user_id)
    form = forms.RenameForm(request.POST or None, initial={"username": user.username})
    if submit(form, lambda data: names.rename_account(user, data["username"], by=administrator)):
        messages.success(request, _("The name is saved. Tell the account's owner to sign in with it."))
        return redirect("administration")
    return render(request, "accounts/rename.html", {"form": form, "account": user})
