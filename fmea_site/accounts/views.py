"""Signing in, the account page, and the administrator's page."""

from datetime import timedelta
from typing import Any, cast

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

from fmea_site.accounts import forms, links, names, services, throttle
from fmea_site.accounts.models import AccountEvent, User
from fmea_site.core.forms import submit
from fmea_site.core.queries import number_in


def signed_in_user(request: HttpRequest) -> User:
    return cast(User, request.user)


def sign_in_as(request: HttpRequest, user: User) -> None:
    auth.login(request, user, backend="fmea_site.accounts.sessions.Backend")


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = forms.SignInForm

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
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

    def create(data: dict[str, Any]) -> None:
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
    form = forms.SetPasswordForm(request.POST or None)
    if submit(form, lambda data: services.set_password(user, data["password"])):
        sign_in_as(request, user)
        return redirect("projects")
    return render(request, "accounts/reset.html", {"form": form, "account": user})


@login_required
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    password_form = forms.ChangePasswordForm(request.POST if "password" in request.POST else None)
    token_form = forms.TokenForm(request.POST if "days" in request.POST else None)
    name_form = forms.RenameForm(
        request.POST if "username" in request.POST else None, initial={"username": user.username}
    )
    context: dict[str, Any] = {"name_form": name_form, "password_form": password_form, "token_form": token_form}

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
    for action in ("reset", "disable", "enable"):
        if (user_id := number_in(request.POST, action)) is not None:
            user = get_object_or_404(User, pk=user_id)
            if action == "reset":
                show_link(user)
            else:
                services.set_enabled(user, action == "enable", by=administrator)
    context.update(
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
