from django.contrib.auth.views import LogoutView
from django.urls import path

from fmea_site.accounts import views
from fmea_site.accounts.mail import views as mail
from fmea_site.accounts.sso import flow

urlpatterns = [
    path("sign-in/", views.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("sign-in/forgotten/", mail.forgotten, name="forgotten"),
    path("sso/callback/", flow.callback, name="sso-callback"),
    path("sso/name/", flow.choose_name, name="sso-name"),
    path("confirm/<str:secret>/", mail.confirm, name="confirm-address"),
    path("setup/<str:secret>/", views.setup, name="setup"),
    path("reset/<str:secret>/", views.reset, name="reset"),
    path("account/", views.account, name="account"),
    path("account/tokens/<int:token_id>/revoke/", views.revoke_token, name="revoke-token"),
    path("administration/", views.administration, name="administration"),
    path("administration/accounts/<int:user_id>/rename/", views.rename_account, name="rename-account"),
]
