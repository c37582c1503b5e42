import pytest
from django.core.exceptions import ImproperlyConfigured

from fmea_site import integrations

BASE_URL = "https://fmea.example.com"
CLIENT = {"FMEA_OIDC_CLIENT_ID": "quorum", "FMEA_OIDC_CLIENT_SECRET": "hunter2"}
PROVIDER = CLIENT | {"FMEA_OIDC_ISSUER": "https://login.example.com"}


@pytest.mark.parametrize(
    ("given", "base_url", "named"),
    [
        (CLIENT, BASE_URL, "FMEA_OIDC_ISSUER must be set"),
        (PROVIDER | {"FMEA_OIDC_CLIENT_ID": ""}, BASE_URL, "FMEA_OIDC_CLIENT_ID"),
        (PROVIDER | {"FMEA_OIDC_ISSUER": "http://login.example.com"}, BASE_URL, "https://"),
        (PROVIDER | {"FMEA_OIDC_NEW_ACCOUNTS": "never"}, BASE_URL, "on or off"),
        (PROVIDER, "", "needs FMEA_BASE_URL"),
        ({"FMEA_PASSWORD_SIGN_IN": "off"}, BASE_URL, "nobody could sign in"),
        ({"EMAIL_URL": "smtp://user:hunter2/x@127.0.0.1"}, BASE_URL, "EMAIL_URL must look like"),
        ({"EMAIL_URL": "smtp://user:hunter2@127.0.0.1?tls=true"}, BASE_URL, "EMAIL_URL must look like"),
        ({"EMAIL_URL": "smtp://127.0.0.1"}, "", "needs FMEA_BASE_URL"),
        ({"FMEA_MAIL_FROM": "fmea"}, BASE_URL, "FMEA_MAIL_FROM"),
        ({"FMEA_CA_FILE": __file__}, BASE_URL, "FMEA_CA_FILE"),
    ],
)
def test_a_bad_setting_is_named_and_its_secret_is_not(given, base_url, named, monkeypatch):
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=named) as refusal:
        integrations.ca_file()
        integrations.password_sign_in(bool(integrations.single_sign_on(base_url)))
        integrations.mail_server(base_url)
        integrations.mail_sender(base_url)
    assert "hunter2" not in str(refusal.value)
