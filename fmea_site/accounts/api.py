"""Accounts and tokens over REST."""

from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fmea_site.accounts import links, names, services
from fmea_site.accounts.models import AccountEvent, ApiToken, User
from fmea_site.core.api.base import Endpoint, Input, PageQuery, documented, page_of
from fmea_site.core.api.fields import Moment
from fmea_site.core.database import write_transaction


class Account(serializers.Serializer):
    id = serializers.IntegerField()
    username = serializers.CharField()
    administrator = serializers.BooleanField(source="is_superuser")
    enabled = serializers.BooleanField(source="is_active")


class NewAccount(Input):
    username = serializers.CharField(max_length=100)


class OwnAccountChange(Input):
    username = serializers.CharField(max_length=100)


class AccountChange(OwnAccountChange):
    enabled = serializers.BooleanField()


class PasswordChange(Input):
    current_password = serializers.CharField(trim_whitespace=False)
    password = serializers.CharField(trim_whitespace=False, max_length=1000, validators=[validate_password])


class ResetLink(serializers.Serializer):
    url = serializers.CharField()


class AccountLogEntry(serializers.Serializer):
    at = serializers.DateTimeField()
    kind = serializers.CharField()
    account = serializers.CharField(source="user.username")
    by = serializers.CharField(source="actor.username", allow_null=True, help_text="null: the command line")
    old_name = serializers.CharField(allow_blank=True, help_text="Only when `kind` is `renamed`, as is `new_name`.")
    new_name = serializers.CharField(allow_blank=True)
    detail = serializers.CharField(allow_blank=True)


class NewToken(Input):
    name = serializers.CharField(max_length=100)
    read_only = serializers.BooleanField(default=False)  # type: ignore[assignment]
    expires_at = Moment(allow_null=True, default=None)


class Token(serializers.ModelSerializer):
    expires_at = Moment(allow_null=True, required=False)

    class Meta:
        model = ApiToken
        fields = ["id", "name", "hint", "read_only", "created_at", "expires_at", "last_used_at"]


class CreatedToken(Token):
    token = serializers.CharField(help_text="Shown only this once.")

    class Meta(Token.Meta):
        fields = [*Token.Meta.fields, "token"]


class Me(Endpoint):
    @documented("get_own_account", Account)
    def get(self, request: Request) -> Response:
        return Response(Account(self.account).data)

    @documented("rename_own_account", Account, body=OwnAccountChange)
    def patch(self, request: Request) -> Response:
        """Seats that carried the old name follow."""
        user = self.account
        if "username" in (data := self.body(OwnAccountChange, Account)):
            user = names.rename_account(user, data["username"], by=user)
        return Response(Account(user).data)


class Password(Endpoint):
    @documented("change_own_password", body=PasswordChange)
    def post(self, request: Request) -> Response:
        services.change_password(request._request, self.account, **self.body(PasswordChange))
        return Response(status=204)


class Tokens(Endpoint):
    @documented("list_tokens", page_of(Token), query=PageQuery)
    def get(self, request: Request) -> Response:
        self.query(PageQuery)
        return self.paged(self.account.tokens.all(), Token().to_representation)

    @documented("create_token", CreatedToken, body=NewToken, status=201)
    def post(self, request: Request) -> Response:
        """A token made with another token expires no later than that one."""
        data = self.body(NewToken)
        if isinstance(request.auth, ApiToken) and request.auth.expires_at:
            data["expires_at"] = min(data["expires_at"] or request.auth.expires_at, request.auth.expires_at)
        token, secret = services.create_token(self.account, **data)
        return Response({**Token(token).data, "token": secret}, status=201)


class OneToken(Endpoint):
    @documented("revoke_token")
    def delete(self, request: Request, token_id: int) -> Response:
        services.revoke_token(get_object_or_404(self.account.tokens, pk=token_id))
        return Response(status=204)


class AdministratorEndpoint(Endpoint):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        services.require_administrator(self.account)


class Accounts(AdministratorEndpoint):
    @documented("list_accounts", page_of(Account), query=PageQuery)
    def get(self, request: Request) -> Response:
        self.query(PageQuery)
        return self.paged(names.accounts_by_name(), Account().to_representation)

    @documented("create_account", Account, body=NewAccount, status=201)
    def post(self, request: Request) -> Response:
        user = services.save_account(services.new_account(self.body(NewAccount)["username"]))
        return Response(Account(user).data, status=201)


class OneAccount(AdministratorEndpoint):
    @documented("change_account", Account, body=AccountChange)
    def patch(self, request: Request, user_id: int) -> Response:
        user = get_object_or_404(User, pk=user_id)
        data = self.body(AccountChange)
        with write_transaction():
            if "enabled" in data:
                services.set_enabled(user, data["enabled"], by=self.account)
            if "username" in data:
                user = names.rename_account(user, data["username"], by=self.account)
        return Response(Account(user).data)


class Reset(AdministratorEndpoint):
    @documented("issue_reset_link", ResetLink, status=201)
    def post(self, request: Request, user_id: int) -> Response:
        link = services.issue_reset_link(get_object_or_404(User, pk=user_id), by=self.account)
        return Response({"url": links.absolute(request, link)}, status=201)


class AccountLog(AdministratorEndpoint):
    @documented("list_account_log", page_of(AccountLogEntry), query=PageQuery)
    def get(self, request: Request) -> Response:
        self.query(PageQuery)
        return self.paged(AccountEvent.objects.select_related("user", "actor"), AccountLogEntry().to_representation)


urlpatterns = [
    path("account/", Me.as_view(), name="account"),
    path("account/password/", Password.as_view(), name="password"),
    path("account/tokens/", Tokens.as_view(), name="tokens"),
    path("account/tokens/<int:token_id>/", OneToken.as_view(), name="token"),
    path("accounts/", Accounts.as_view(), name="accounts"),
    path("accounts/log/", AccountLog.as_view(), name="account-log"),
    path("accounts/<int:user_id>/", OneAccount.as_view(), name="one-account"),
    path("accounts/<int:user_id>/reset-link/", Reset.as_view(), name="reset-link"),
]
