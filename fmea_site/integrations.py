"""The settings for other servers: Redis, the sign-on provider and mail. All are optional."""

import os
import ssl
from email.utils import parseaddr
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

from fmea_site.environment import url_in

_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_SWITCH = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(("off", "false", "no", "0"), False)


def ca_file() -> str:
    if path := os.environ.get("FMEA_CA_FILE", ""):
        try:
            ssl.create_default_context(cafile=path)
        except OSError as error:
            raise ImproperlyConfigured(f"FMEA_CA_FILE: no PEM certificate can be read from {path}") from error
    return path


def broker_url(redis_url: str, authority: str) -> str:
    """Kombu accepts any certificate unless the URL says otherwise."""
    if not redis_url.lower().startswith("rediss://"):
        return redis_url
    address, _, query = redis_url.partition("?")
    options = (
        {"ssl_cert_reqs": "required"} | ({"ssl_ca_certs": authority} if authority else {}) | dict(parse_qsl(query))
    )
    if options["ssl_cert_reqs"] not in ("none", "CERT_NONE"):
        options.setdefault("ssl_check_hostname", "true")
    return f"{address}?{urlencode(options)}"


def single_sign_on(base_url: str) -> dict[str, Any] | None:
    issuer = url_in("FMEA_OIDC_ISSUER", ("https", "http"), "https://login.example.com/realms/company")
    client = {name: os.environ.get(f"FMEA_OIDC_{name.upper()}", "") for name in ("client_id", "client_secret")}
    if issuer is None:
        if any(client.values()):
            raise ImproperlyConfigured("FMEA_OIDC_ISSUER must be set beside the client's id and secret")
        return None
    if issuer.scheme == "http" and issuer.hostname not in _LOOPBACK:
        raise ImproperlyConfigured("FMEA_OIDC_ISSUER must begin with https://")
    if missing := [name for name, value in client.items() if not value]:
        raise ImproperlyConfigured(f"FMEA_OIDC_{missing[0].upper()} must be set beside FMEA_OIDC_ISSUER")
    if not base_url:
        raise ImproperlyConfigured("FMEA_OIDC_ISSUER needs FMEA_BASE_URL, to which the provider sends people back")
    return client | {
        "issuer": issuer.geturl(),
        "name": os.environ.get("FMEA_OIDC_NAME", ""),
        "admits_anyone": _switch("FMEA_OIDC_NEW_ACCOUNTS"),
    }


def password_sign_in(has_single_sign_on: bool) -> bool:
    if not (is_on := _switch("FMEA_PASSWORD_SIGN_IN")) and not has_single_sign_on:
        raise ImproperlyConfigured(
            "FMEA_PASSWORD_SIGN_IN can be off only with FMEA_OIDC_ISSUER, or nobody could sign in"
        )
    return is_on


def _switch(name: str) -> bool:
    if (text := os.environ.get(name) or "on").lower() not in _SWITCH:
        raise ImproperlyConfigured(f"{name} must be on or off, not {text!r}")
    return _SWITCH[text.lower()]


def mail_server(base_url: str) -> dict[str, Any] | None:
    """As the arguments of Django's SMTP backend."""
    example = "smtp+tls://user:password@host:587, or the same with smtp+ssl:// or smtp://"
    if (parts := url_in("EMAIL_URL", tuple(_SMTP_PORTS), example)) is None:
        return None
    if not parts.hostname or parts.path.strip("/") or parts.query or parts.fragment:
        raise ImproperlyConfigured(f"EMAIL_URL must look like {example}")
    if not base_url:
        raise ImproperlyConfigured("EMAIL_URL needs FMEA_BASE_URL, for the links in the mail")
    return {
        "host": parts.hostname,
        "port": parts.port or _SMTP_PORTS[parts.scheme],
        "username": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "use_tls": parts.scheme == "smtp+tls",
        "use_ssl": parts.scheme == "smtp+ssl",
        "timeout": 15,
    }


def mail_sender(base_url: str) -> str:
    if not (sender := os.environ.get("FMEA_MAIL_FROM", "")):
        return f"Quorum FMEA <quorum-fmea@{urlsplit(base_url).hostname or 'localhost'}>"
    if "@" not in parseaddr(sender)[1].strip("@") or not sender.isprintable():
        raise ImproperlyConfigured(f"FMEA_MAIL_FROM must be an address such as fmea@example.com, not {sender!r}")
    return sender
