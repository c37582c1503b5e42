"""Talking to the provider, by the authorisation code flow with PKCE. Authlib checks the ID token."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from joserfc.errors import JoseError
from requests import RequestException

from fmea_site.accounts import links
from fmea_site.core.turns import aside

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 5


class SignOnFailed(Exception):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def address_for(request: HttpRequest) -> tuple[str, str]:
    """Where to send the browser, and the state that it will bring back."""
    callback = links.absolute(request, reverse("sso-callback"))
    with _asking() as client:
        found = client.create_authorization_url(callback)
    client.save_authorize_data(request, redirect_uri=callback, **found)
    return found["url"], found["state"]


def claims_in(request: HttpRequest) -> dict[str, Any]:
    """What the provider vouches for, given the request to the callback."""
    with _asking() as client:
        # Authlib leaves the audience unchecked unless it is asked.
        expected = {"iss": client.server_metadata["issuer"], "aud": client.client_id}
        options = {claim: {"essential": True, "values": [value]} for claim, value in expected.items()}
        token = client.authorize_access_token(request, claims_options=options)
        claims = dict(token["userinfo"])
        if not (isinstance(claims["sub"], str) and claims["sub"] and claims["sub"].isprintable()):
            raise ValueError("the ID token has no usable subject")
        if not claims.keys() >= {"name", "email"} and "userinfo_endpoint" in client.server_metadata:
            more = client.userinfo(token=token)
            claims = claims | more if more.get("sub") == claims["sub"] else claims
        return claims


@contextmanager
def _asking() -> Iterator[Any]:
    """A new client each time, so that a provider's new keys or addresses need no restart."""
    config: Any = settings.SINGLE_SIGN_ON
    issuer = config["issuer"].rstrip("/")
    options = {"scope": "openid profile email", "code_challenge_method": "S256", "default_timeout": TIMEOUT_SECONDS}
    client = OAuth().register(
        "provider",
        client_id=config["client_id"],
        client_secret=config["client_secret"],
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs=options | ({"verify": settings.CA_FILE} if settings.CA_FILE else {}),
    )
    try:
        with aside():
            metadata = client.load_server_metadata()
            if metadata["issuer"].rstrip("/") != issuer:
                raise ValueError(f"the provider calls itself {metadata['issuer']}, which is not FMEA_OIDC_ISSUER")
            signing = metadata.get("id_token_signing_alg_values_supported", [])
            metadata["id_token_signing_alg_values_supported"] = [name for name in signing if name != "none"] or [
                "RS256"
            ]
            yield client
    except RequestException as error:
        logger.error("The sign-on provider cannot be reached: %s", error)
        raise SignOnFailed(_("The sign-on service is not answering. Try again in a moment."), 503) from error
    except (AuthlibBaseError, JoseError, KeyError, ValueError, TypeError, RuntimeError) as error:
        logger.error("Single sign-on was refused: %r", error)
        message = _("The sign-on service's answer was not accepted, so you are not signed in. The cause is in the log.")
        raise SignOnFailed(message, 403) from error
